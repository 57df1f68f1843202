"""Writes text to a workbook's cell, so that it stays text and none of it is lost unnoticed."""

from typing import Any

# A spreadsheet counts in UTF-16, where an emoji takes two.
LONGEST_TEXT = 32_767
CUT = " [Cut here, as a cell holds no more. CSV and JSON give all of it.]"
CUT_NOTE = "Some cells were too long for a spreadsheet, and say where they are cut."


def is_too_long(text: str) -> bool:
    return len(text) > LONGEST_TEXT // 2 and len(_utf16(text)) > 2 * LONGEST_TEXT


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if is_too_long(text):
        kept = _utf16(text)[: 2 * (LONGEST_TEXT - len(CUT))]
        text = kept.decode("utf-16-le", errors="ignore") + CUT
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and write it into the file as XML.
        pieces = [text[0], text[1], text[2:]]
        sheet.write_rich_string(row, column, *pieces, *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)


def _utf16(text: str) -> bytes:
    return text.encode("utf-16-le", errors="surrogatepass")
