import re
import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from pathlib import Path

import pytest
from authority import make_authority, running_authority
from house import House, cli

from clearledger import Refusal


@pytest.fixture
def authority(tmp_path):
    with running_authority(tmp_path / "authority") as server:
        yield server


def stamped_at(file):
    """As OpenSSL reads it. The authority goes by the real clock, so the ledger's is set from its stamp."""
    text = subprocess.run(["openssl", "ts", "-reply", "-in", file, "-text"], capture_output=True, text=True).stdout
    return datetime.strptime(re.search("Time stamp: (.*) GMT", text)[1], "%b %d %H:%M:%S %Y").replace(tzinfo=UTC)


@pytest.fixture
def ledger(authority, clock):
    """A ledger that was opened a day before its checkpoint `kept/first` was stamped."""
    Path("kept").mkdir()
    with House("scratch.db") as scratch:
        scratch.keygen("key")
        scratch.checkpoint("key", output="scratch", timestamp=authority.url)
    clock.move_to(stamped_at("scratch.tsr") - timedelta(days=1))
    with House() as house:
        assert cli(f"checkpoint --key key --output kept/first --timestamp {authority.url}").exit_code == 0
        yield house


def verified(ledger, authority, checkpoint="kept"):
    return ledger.verify(checkpoint=checkpoint, key="key.pub", timestamp_root=authority.root)


def findings(ledger, authority):
    return [(row["position"], row["check"], row["finding"]) for row in verified(ledger, authority).tables["rows"].rows]


def test_only_a_hash_is_sent_and_openssl_accepts_the_stamp(ledger, authority):
    assert sha256(Path("kept/first").read_bytes()).digest() in authority.requests[-1]
    assert len(authority.requests[-1]) < 100
    command = ["openssl", "ts", "-verify", "-data", "kept/first", "-in", "kept/first.tsr", "-CAfile", authority.root]
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_a_folder_of_checkpoints_verifies_and_nothing_is_sent_unasked(ledger, authority, clock):
    clock.move_to(stamped_at("kept/first.tsr") + timedelta(hours=1))
    ledger.members("A")
    sent = len(authority.requests)
    ledger.checkpoint("key", output="kept/second")
    shutil.copy("key.pub", "kept")
    result = cli(f"verify --checkpoint kept --key key.pub --timestamp-root {authority.root}")
    assert result.exit_code == 0
    assert f"the first {ledger.position - 1} existed by" in result.output
    assert "no time stamp for kept/second" in result.output
    assert "were not checked" in cli("verify --checkpoint kept --key key.pub").output
    assert len(authority.requests) == sent


def test_an_event_that_claims_to_precede_a_stamp_which_lacks_it_is_reported(ledger, authority, clock):
    first = ledger.members("A", "B").positions[0]
    clock.move_to(stamped_at("kept/first.tsr") - timedelta(minutes=4))
    ledger.members("C")
    assert ledger.verify(checkpoint="kept", key="key.pub").passed
    ((position, check, finding),) = findings(ledger, authority)
    assert (position, check) == (first, "timestamp")
    assert "does not hold it. The same is true of 1 later event" in finding
    ledger.export("archive.zip")
    assert not ledger.verify("archive.zip", checkpoint="kept", key="key.pub", timestamp_root=authority.root).passed


def test_a_stamp_from_another_authority_or_of_another_checkpoint_is_not_trusted(ledger, authority, tmp_path):
    make_authority(tmp_path / "other")
    other = ledger.verify(checkpoint="kept", key="key.pub", timestamp_root="other/root.pem")
    assert "does not lead to the root" in other.tables["rows"].rows[0]["finding"]
    stamp = Path("kept/first.tsr").read_bytes()
    year = stamped_at("kept/first.tsr").strftime("%Y%m%d").encode()
    for data, words in [
        (Path("scratch.tsr").read_bytes(), "the stamp of something else"),
        (stamp.replace(year, b"20010101"), "does not lead to the root"),
        (stamp[:-20], "not an RFC 3161 response"),
    ]:
        Path("kept/first.tsr").write_bytes(data)
        assert words in findings(ledger, authority)[0][2]
    Path("kept/first.tsr").unlink()
    assert "No checkpoint has a stamp" in findings(ledger, authority)[0][2]


def test_an_authority_that_fails_leaves_no_file(ledger, authority):
    replayed = Path("kept/first.tsr").read_bytes()
    refused = bytes.fromhex("30053003020102")
    for answer, words in [
        ((500, b""), "status 500"),
        ((302, b""), "status 302"),
        ((200, b"<html>"), "not an RFC 3161 response"),
        ((200, refused), "gave no time stamp"),
        ((200, replayed), "another request"),
    ]:
        authority.answer = answer
        with ledger.refuses("no-timestamp", words):
            ledger.checkpoint("key", output="kept/second", timestamp=authority.url)
    assert sorted(file.name for file in Path("kept").iterdir()) == ["first", "first.tsr"]


def test_slips_are_refused_before_anything_is_sent(ledger, authority):
    sent = len(authority.requests)
    for options, words in [
        ({"timestamp": authority.url}, "--output"),
        ({"timestamp": authority.url, "output": "old", "known_at": 5}, "look backdated"),
        ({"timestamp": "key.pub", "output": "new"}, "starts with http"),
        ({"output": "kept/first"}, "has a time stamp"),
    ]:
        with pytest.raises(Refusal, match=words):
            ledger.checkpoint("key", **options)
    assert len(authority.requests) == sent
    with pytest.raises(Refusal, match="not a certificate"):
        ledger.verify(checkpoint="kept", key="key.pub", timestamp_root="key.pub")
    Path("kept/first").unlink()
    with pytest.raises(Refusal, match="its checkpoint is not beside it"):
        verified(ledger, authority)
