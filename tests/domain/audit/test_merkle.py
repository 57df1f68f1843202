import json
from base64 import b64decode, b64encode
from hashlib import sha256

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from house import ROOT

from clearledger.domain.audit.merkle import Tree, is_consistent, is_included, leaf_hash
from clearledger.domain.audit.notes import Checkpoint, PrivateKey, PublicKey

VECTORS = ROOT.parent / "shared/cases/rfc6962-proofs.json"
DATA = [bytes([number]) for number in range(21)]
KEY = PrivateKey("house", bytes(range(32)))


def naive_root(data):
    if len(data) == 1:
        return sha256(b"\0" + data[0]).digest()
    left = max(2**power for power in range(8) if 2**power < len(data))
    return sha256(b"\1" + naive_root(data[:left]) + naive_root(data[left:])).digest()


@pytest.mark.skipif(not VECTORS.exists(), reason="the vectors of transparency-dev/merkle are not beside the project")
def test_the_verifier_agrees_with_every_conformance_vector():
    vectors, verdicts = json.loads(VECTORS.read_text()), []
    for case in vectors["inclusion"] + vectors["consistency"]:
        path = [b64decode(each) for each in case["proof"] or ()]
        if "leafIdx" in case:
            held = is_included(
                b64decode(case["leafHash"]), case["leafIdx"], case["treeSize"], path, b64decode(case["root"])
            )
        else:
            held = is_consistent(case["size1"], b64decode(case["root1"]), case["size2"], b64decode(case["root2"]), path)
        verdicts.append(held != case["wantErr"])
    assert verdicts == [True] * 196


@pytest.mark.parametrize("size", range(1, len(DATA) + 1))
def test_every_root_and_proof_agrees_with_the_definition(size):
    tree, root = Tree(map(leaf_hash, DATA)), naive_root(DATA[:size])
    assert tree.root(size) == root
    for index in range(size):
        assert is_included(leaf_hash(DATA[index]), index, size, tree.inclusion(index, size), root)
        assert not is_included(leaf_hash(b"other"), index, size, tree.inclusion(index, size), root)
        path = tree.consistency(index + 1, size)
        assert is_consistent(index + 1, naive_root(DATA[: index + 1]), size, root, path)
        assert not is_consistent(index + 1, naive_root([b"other", *DATA[1 : index + 1]]), size, root, path)


def test_a_checkpoint_is_a_signed_note_that_another_program_can_check():
    note = KEY.signed(str(Checkpoint("example/log", 21, naive_root(DATA))))
    text, line = note.split("\n\n")
    assert text.split("\n") == ["example/log", "21", b64encode(naive_root(DATA)).decode()]
    name, key_id, key = str(KEY.public).split("+", 2)
    dash, signer, signature = line.split()
    assert (dash, signer, b64decode(key)[:1]) == ("—", name, b"\1")
    assert b64decode(signature)[:4] == bytes.fromhex(key_id) == sha256(b"house\n" + b64decode(key)).digest()[:4]
    Ed25519PublicKey.from_public_bytes(b64decode(key)[1:]).verify(b64decode(signature)[4:], f"{text}\n".encode())


def test_a_witness_may_add_its_signature():
    text = str(checkpoint := Checkpoint("example/log", 1, bytes(32)))
    witnessed = KEY.signed(text) + PrivateKey("witness", bytes(32)).signed(text).removeprefix(f"{text}\n")
    assert Checkpoint.read(witnessed, PublicKey.parse(str(KEY.public))) == checkpoint


def test_a_root_covers_every_leaf_unless_told_otherwise_and_an_empty_tree_hashes_nothing():
    assert Tree(map(leaf_hash, DATA)).root() == naive_root(DATA)
    assert Tree([]).root() == sha256(b"").digest()


def test_an_inclusion_proof_holds_only_at_its_own_place_and_length():
    leaves = [leaf_hash(each) for each in DATA[:4]]
    root = naive_root(DATA[:4])
    path = Tree(leaves).inclusion(0, 4)
    assert is_included(leaves[0], 0, 4, path, root)
    assert not is_included(leaves[0], 1, 4, path, root)
    assert not is_included(leaves[0], 0, 5, path, root)
    assert not is_included(leaves[0], 0, 2, path, root)
    assert not is_included(leaves[0], 0, 4, path[:1], naive_root(DATA[:2]))


def test_a_path_cannot_go_on_above_the_root():
    first, second = leaf_hash(DATA[0]), leaf_hash(DATA[1])
    assert not is_included(second, 0, 1, [first], naive_root(DATA[:2]))


@pytest.mark.parametrize("index", [-1, 1])
def test_a_leaf_must_lie_inside_the_tree(index):
    leaf = leaf_hash(DATA[0])
    assert not is_included(leaf, index, 1, [], leaf)


def test_every_hash_in_a_proof_is_32_bytes():
    assert not is_included(b"short", 0, 1, [], b"short")
    leaf = leaf_hash(DATA[0])
    assert not is_included(leaf, 0, 2, [b"short"], sha256(b"\1" + leaf + b"short").digest())


def test_consistency_needs_an_earlier_tree_and_a_path_exactly_when_the_tree_has_grown():
    root = naive_root(DATA[:3])
    assert is_consistent(3, root, 3, root, [])
    assert not is_consistent(3, root, 3, root, [root])
    assert not is_consistent(3, root, 4, root, [])
    assert not is_consistent(0, root, 0, root, [])
    assert not is_consistent(3, root, 1, root, [root])
