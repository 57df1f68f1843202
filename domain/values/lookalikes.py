"""Ids that differ only in how they were typed or saved, such as `Crash` and `crash`, or `00005` and `5`."""

import re
import string
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator

from clearledger.domain.refusal import suggestion

DIFFERENCES = "case, spacing, punctuation, accents or leading zeros"

# Cyrillic and Greek letters that are drawn like Latin ones, and the minus sign with the dashes that stand in for it.
_DRAWN_ALIKE = str.maketrans(
    "\u0410\u0412\u0415\u041a\u041c\u041d\u041e\u0420\u0421\u0422\u0423\u0425\u0405\u0406\u0408"
    "\u0430\u0432\u0435\u043a\u043c\u043d\u043e\u0440\u0441\u0442\u0443\u0445\u0455\u0456\u0458"
    "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a5\u03a7"
    "\u03b1\u03b2\u03b5\u03b6\u03b7\u03b9\u03ba\u03bc\u03bd\u03bf\u03c1\u03c4\u03c5\u03c7"
    "\u2212\u2010\u2012\u2013\u2014\u2015",
    "abekmhopctyxsij" * 2 + "abezhikmnoptyx" * 2 + "-" * 6,
)
# Accents, variation selectors, and the fillers that Unicode counts as letters although they show nothing.
_UNSEEN = re.compile("[\u0300-\u036f\ufe00-\ufe0f\u115f\u1160\u2800]")
_SEPARATORS = re.escape("".join(sorted(set(string.punctuation) - set("$+<=>"))))
_NOT_IN_OUTLINE = str.maketrans("", "", string.punctuation + string.whitespace + "0")

_THOUSANDS = re.compile(r"(?<![\d.,])\d{1,3}(?:,\d{3})+(?![\d,])")
_LONG_NUMBER_BREAK = re.compile(r"(?<=\d{3})[ _/-](?=\d{3})")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_BARE_POINT = re.compile(r"(?<![^ +(-])\.(?=\d)")
_ANY_MINUS = re.compile(r"(?<!\d)- *(?=\d)")
_SURE_MINUS = re.compile(r"(?<![^\W_])-(?=\d)")
_PLUS = re.compile(r"(?<!\d)\+(?= *\d)")
_BETWEEN_DIGITS = re.compile(rf"(?<=\d)[ {_SEPARATORS}]+(?=\d)")
_SEPARATOR = re.compile(rf"[ {_SEPARATORS}]")
# These two survive the removal of punctuation, and no folded id holds either.
_MINUS = "\u2212"
_BREAK = "\u2010"


def lookalike_pairs(new: Collection[str], known: Collection[str] = ()) -> Iterator[tuple[str, str]]:
    """Yields each new id that looks like a known one, or like an earlier new one, with the first that it looks like."""
    if not new:
        return
    outlines = {name: _outline(name) for name in (*known, *new)}
    sharing = Counter(outlines.values())
    doubtful = [name for name in new if sharing[outlines[name]] > 1]
    wanted = {outlines[name] for name in doubtful}
    first: dict[tuple[int, str], str] = {}
    for name in sorted(name for name in known if outlines[name] in wanted):
        for reading in enumerate(_readings(name)):
            first.setdefault(reading, name)
    for name in doubtful:
        earlier = [first.setdefault(reading, name) for reading in enumerate(_readings(name))]
        others = [other for other in earlier if other != name]
        if others:
            yield name, others[0]


def id_suggestion(name: str, known: Collection[str]) -> str:
    """A sentence that offers the known id which was probably meant, or nothing."""
    for _, other in lookalike_pairs([name], known):
        return f" Did you mean {other}? The two differ only in {DIFFERENCES}."
    return suggestion(name, known)


def drawn_alike(first: str, second: str) -> bool:
    """Whether two names differ only in case, accents, what cannot be seen, or letters of other alphabets."""
    return _folded(first) == _folded(second)


def _folded(name: str) -> str:
    """The id in lower case, with ASCII for whatever is drawn like ASCII, and nothing that cannot be seen."""
    if name.isascii():
        return name.lower()
    letters = _UNSEEN.sub("", unicodedata.normalize("NFKD", name)).translate(_DRAWN_ALIKE).casefold()
    return "".join(map(_plain_character, letters))


def _plain_character(character: str) -> str:
    category = unicodedata.category(character)
    if category == "Cf":
        return ""
    if category[0] in "PZ" and not character.isascii():
        return " "
    return character


def _outline(name: str) -> str:
    """What any two look-alikes share. It is quick to find, so few ids need their readings."""
    return _folded(name).translate(_NOT_IN_OUTLINE)


def _readings(name: str) -> tuple[str, str]:
    """Two ids look alike if their first readings are equal, or their second.

    A hyphen before a number may be a minus (`Rates-100`) or a separator (`M-01`), so there is a reading for each.
    """
    text = _BARE_POINT.sub("0.", _folded(name))
    as_signs = _PLUS.sub(" ", _ANY_MINUS.sub(_MINUS, text))
    as_separators = _SURE_MINUS.sub(_MINUS, _LONG_NUMBER_BREAK.sub("", text))
    as_separators = _THOUSANDS.sub(lambda found: found[0].replace(",", ""), as_separators)
    return _bare(as_signs) or text, _bare(as_separators) or text


def _bare(text: str) -> str:
    """Drops punctuation and idle zeros. A break between digits stays, so that `A-1-2` is not `A-12`."""
    text = _NUMBER.sub(_without_idle_zeros, text)
    return _SEPARATOR.sub("", _BETWEEN_DIGITS.sub(_BREAK, text))


def _without_idle_zeros(number: re.Match[str]) -> str:
    parts = re.split("[.,]", number[0])
    stripped = [part.lstrip("0") or "0" for part in parts]
    if len(parts) != 2:
        return ".".join(stripped)
    # A spreadsheet writes 5 as 5.0, but the zero in 1.05 counts.
    if stripped[1] == "0":
        return stripped[0]
    return f"{stripped[0]}.{parts[1]}"
