"""Text as our CSV files hold it, safe in a spreadsheet and on a terminal, and the way back to what it was."""

import re
import unicodedata

# A spreadsheet would run such a cell as a formula. One that looks guarded already is guarded again, to tell them apart.
_FORMULA = re.compile(r"'*\s*[=+@-]")
_ESCAPE = re.compile(r"\\(x[0-9a-f]{2}|u[0-9a-f]{4}|U000[0-9a-f]{5}|U0010[0-9a-f]{4})")


def guarded(text: str) -> str:
    if "\\" in text:
        text = _ESCAPE.sub(r"\\x5c\1", text)
    if not text.isprintable():
        text = "".join(map(_escaped, text))
    if _FORMULA.match(text):
        return f"'{text}"
    return text


def _escaped(character: str) -> str:
    if character.isprintable() or character in "\n\t" or unicodedata.category(character) == "Zs":
        return character
    if character == "\r":
        return r"\x0d"
    return character.encode("unicode_escape").decode()


def without_apostrophe(text: str) -> str:
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    return text


def without_escapes(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1][1:], 16)), text)
