"""A ledger of each released format opens whole. The files here are never replaced: see scripts/keep-format."""

import json
import lzma
from pathlib import Path

import pytest
from format_differences import DIFFERENCES
from house import cli

from clearledger import Ledger

KEPT = sorted(int(folder.name) for folder in Path(__file__).parent.iterdir() if folder.name.isdigit())


@pytest.mark.parametrize("number", KEPT)
def test_it_verifies_gives_the_answers_that_it_gave_and_can_be_added_to(number):
    kept = Path(__file__).parent / str(number)
    Path("ledger.db").write_bytes(lzma.decompress((kept / "ledger.db.xz").read_bytes()))
    for question, then in json.loads(lzma.decompress((kept / "answers.json.xz").read_bytes())).items():
        now = json.loads(cli(question).stdout)["rows"]
        for difference in DIFFERENCES[number].get(question, ()):
            now = difference.undone(now)
        # A later release may add a column.
        assert [{name: row[name] for name in old} for row, old in zip(now, then, strict=True)] == then, question
    with Ledger("ledger.db") as ledger:
        assert ledger.run("fund deposit", member="M01", amount=5).positions
        assert ledger.verify(checkpoint=kept / "checkpoint", key=kept / "key.pub").passed


@pytest.mark.parametrize("number", KEPT)
def test_its_proofs_packs_and_archives_still_verify(number):
    kept = Path(__file__).parent / str(number)
    for file in ("proof.json", "evidence.zip"):
        assert Ledger().verify(kept / file, key=kept / "key.pub").passed
    assert Ledger().verify(kept / "archive.zip").passed
