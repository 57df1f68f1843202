"""Packed columns, whose layout is part of the ledger's format."""

import json

import pytest
import zstandard

from clearledger.domain.values.columns import Columns, integers, sums_by


def framed(frame, rows):
    return Columns(json.dumps({"rows": rows, "columns": [["n", "integer", len(frame)]]}).encode() + b"\n" + frame)


def test_integers_are_stored_as_zigzag_numbers_in_byte_planes():
    planes = bytes([2, 1, 0]) + bytes([0, 0, 2]) + bytes(18)
    head, frame = Columns.pack(n=integers([1, -1, 256])).packed.split(b"\n", 1)
    assert json.loads(head) == {"rows": 3, "columns": [["n", "integer", len(frame)]]}
    assert zstandard.decompress(frame) == planes


def test_columns_are_equal_by_content_however_they_were_compressed():
    other = framed(zstandard.ZstdCompressor(write_checksum=True).compress(bytes([2]) + bytes(7)), rows=1)
    assert other == Columns.pack(n=integers([1]))
    assert other != Columns.pack(n=integers([2]))
    assert other != other.packed
    assert (len(other), "n" in other, "m" in other) == (1, True, False)


def test_a_recurring_column_is_shared_and_so_cannot_be_written_to():
    values = Columns.pack(m=integers([0]), n=integers([7])).recurring("n")
    assert values.tolist() == [7]
    with pytest.raises(ValueError, match="read-only"):
        values[0] = 8


@pytest.mark.parametrize("frame", [b"damaged", zstandard.ZstdCompressor(write_content_size=False).compress(bytes(8))])
def test_a_frame_that_is_damaged_or_does_not_state_its_size_is_refused(frame):
    with pytest.raises(ValueError, match="column"):
        framed(frame, rows=1).integers("n")


def test_each_group_has_its_own_total():
    assert sums_by(integers([2, 0, 2]), integers([2**40 + 1, -5, 2**32 - 1]), 3) == [-5, 0, 2**40 + 2**32]


def test_a_column_larger_than_the_limit_is_not_unpacked(monkeypatch):
    monkeypatch.setattr("clearledger.domain.values.columns.LARGEST_COLUMN", 16)
    assert Columns.pack(n=integers([1, 2])).integers("n").tolist() == [1, 2]
    with pytest.raises(ValueError, match="too large"):
        Columns.pack(n=integers([1, 2, 3])).integers("n")
