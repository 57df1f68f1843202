"""Words that stand in a file where an id would, and are not one: `N/A` and `Total`."""

import re

_PLACEHOLDER = re.compile(
    r"[-\u2010-\u2015\u2212]+|[.?]|\\N|n/a|n\.a\.?|null|not applicable|[(<\[](?:n/?a|null|none|blank|empty)[)>\]]",
    re.IGNORECASE,
)
# R and pandas write these for a missing value, but NA and NAN are also real tickers.
_PLACEHOLDER_OR_NAME = ("na", "nan", "nat", "none", "nil")

_TOTAL = r"(?:(?:grand|sub|overall|daily|day|report)[ _-]?)?totals?"
_OF_ALL = r"\(?(?:(?:of|for) )?all(?: \w+)?\)?"
_TOTAL_ALONE = re.compile(rf"\W*(?:{_OF_ALL}\W+)?{_TOTAL}(?:\W+{_OF_ALL})?\W*", re.IGNORECASE)
_SUBTOTALS = [
    re.compile(rf"(?P<of>.+?)[ :-]+\(?{_TOTAL}\)?:?", re.IGNORECASE),
    re.compile(rf"(?:{_TOTAL}(?: for | of | ?[:(-] ?)|sub[ -]?total )(?P<of>.+?)[):]?", re.IGNORECASE),
]
_TOTAL_BEFORE_NAME = re.compile(rf"{_TOTAL} (?P<of>.+?):?", re.IGNORECASE)
_SUMMARY = re.compile(
    r"all(?: scenarios)?|sum|max(?:imum)?|worst(?: of all)?|average|avg|mean|cover ?[12]", re.IGNORECASE
)
_LONGEST_LABEL = 120


def is_placeholder(text: str) -> bool:
    """Whether the text can only mean that there is no value."""
    return bool(_PLACEHOLDER.fullmatch(text))


def may_be_placeholder(text: str) -> bool:
    return is_placeholder(text) or text.lower() in _PLACEHOLDER_OR_NAME


def is_total(text: str) -> bool:
    """Whether the text is `Total` or `Grand total:` and no more. `Total Return Swap shock` is a name."""
    return _mentions_total(text) and bool(_TOTAL_ALONE.fullmatch(text))


def may_be_summary(text: str) -> bool:
    """Whether a word such as `Max` may label a row that is worked out from the others. It may also be a name."""
    return bool(_SUMMARY.fullmatch(text))


def subtotal_of(text: str, loosely: bool = False) -> str | None:
    """Returns the `M01` of `M01 Total` or `Total for M01`. `loosely` allows `Total M01`, which reads like a name."""
    if not _mentions_total(text):
        return None
    patterns = [*_SUBTOTALS, _TOTAL_BEFORE_NAME] if loosely else _SUBTOTALS
    for pattern in patterns:
        found = pattern.fullmatch(text)
        if found:
            return found["of"]
    return None


def _mentions_total(text: str) -> bool:
    return len(text) <= _LONGEST_LABEL and "total" in text.lower()
