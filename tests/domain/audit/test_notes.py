"""C2SP signed notes and checkpoints."""

import pytest

from clearledger.domain.audit.notes import Checkpoint, PrivateKey, PublicKey, from_base64, to_base64

KEY = PrivateKey("house", bytes(range(32)))
CHECKPOINT = Checkpoint("example/log", 21, bytes(32))
NOTE = KEY.signed(str(CHECKPOINT))


def test_keys_are_read_back_from_their_text():
    assert PrivateKey.parse(f"{KEY.text}\n") == KEY
    assert PublicKey.parse(f"{KEY.public}\n") == KEY.public


def test_a_private_key_does_not_show_its_seed():
    assert "seed" not in repr(KEY)


@pytest.mark.parametrize(
    ("kind", "text", "problem"),
    [
        (PublicKey, KEY.text, "is a private key"),
        (PrivateKey, str(KEY.public), "not a private key"),
        (PublicKey, str(KEY.public).replace("house", "other"), "does not match"),
        (PrivateKey, KEY.text.replace("house", "other"), "does not match"),
        (PublicKey, f"{KEY.public.label}+{to_base64(bytes(33))}", "Ed25519"),
        (PublicKey, "house", "Ed25519"),
    ],
)
def test_the_wrong_kind_of_key_or_an_altered_one_is_refused(kind, text, problem):
    with pytest.raises(ValueError, match=problem):
        kind.parse(text)


@pytest.mark.parametrize(
    ("note", "problem"),
    [
        (NOTE.replace("\n21\n", "\n22\n"), "has been changed"),
        (PrivateKey("house", bytes(32)).signed(str(CHECKPOINT)), "not by house"),
        (str(CHECKPOINT), "not a signed note"),
        (f"{CHECKPOINT}\n", "not a signed note"),
        (f"{NOTE}more\n", "not a signed note"),
        (KEY.signed(str(Checkpoint("example/log", 0, bytes(32)))), "not a checkpoint"),
        (KEY.signed(str(Checkpoint("example/log", 1, bytes(31)))), "not a checkpoint"),
    ],
)
def test_only_a_checkpoint_that_the_key_signed_is_accepted(note, problem):
    with pytest.raises(ValueError, match=problem):
        Checkpoint.read(note, KEY.public)


def test_with_no_key_a_checkpoint_is_read_unchecked():
    assert Checkpoint.read(NOTE.replace("\n21\n", "\n22\n"), None).size == 22


def test_base64_has_only_one_spelling():
    assert from_base64("QQ==") == b"A"
    with pytest.raises(ValueError, match="not base64"):
        from_base64("QR==")
