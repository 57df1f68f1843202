"""Recognising a unit, a currency or a time zone in a label such as `$m`, or in a title such as `All times UTC`.

A short word such as `MM`, `ET` or `EUR` has other meanings, so in a title it counts only beside a word that settles it.
"""

import re
from typing import Literal, NamedTuple

from clearledger.commands.sheets.layout import Column
from clearledger.domain.values.zones import REGIONS, SEASONAL, parse_zone

DOLLAR = "USD"


class Meaning(NamedTuple):
    topic: Literal["scale", "currency", "zone"]
    value: str
    """Such as `millions`, `EUR` or `America/New_York`."""
    passing: bool = False
    """It is the zone of one time in a title, such as when a report was run, and may not be that of the rows."""


def _by_spelling(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_SCALES = _by_spelling(
    hundreds="hundreds",
    thousands="thousands thousand thous thou ths tsd k 000 000s 1000 1000s x1000 1e3",
    millions="millions million m mm mms mn mln mil mill mio 000000 000000s 1000000 1e6",
    billions="billions billion b bn bln bil 1e9",
    trillions="trillions trillion tn",
    cents="cents",
)
_CODES = (
    "usd eur gbp jpy chf cad aud nzd cny cnh rmb hkd sgd sek nok dkk inr krw mxn brl zar pln czk huf ils twd thb "
    "aed sar rub idr myr clp"
)
_CURRENCIES = {code: code.upper() for code in _CODES.split()} | _by_spelling(
    USD="dollar dollars",
    EUR="euro euros",
    GBP="pounds sterling pence",
    JPY="yen",
    CHF="francs",
    CNY="yuan renminbi",
    INR="rupees",
    MXN="pesos",
)
# Signs, and names of two words, are turned into codes before anything else is read. The order matters.
_SIGNS = {
    r"(?<![a-z])ca?\$|canadian dollars?": "CAD",
    r"(?<![a-z])au?\$|australian dollars?": "AUD",
    r"hk\$|hong kong dollars?": "HKD",
    r"nz\$|new zealand dollars?": "NZD",
    r"(?<![a-z])s\$|singapore dollars?": "SGD",
    r"(?<![a-z])r\$": "BRL",
    r"(?:\bu\.?s\.? ?)?\$|\bu\.?s\.? dollars?": DOLLAR,
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY",
    "₹": "INR",
    "₩": "KRW",
}
_CITIES = {
    "new york": "America/New_York",
    "ny": "America/New_York",
    "nyc": "America/New_York",
    "chicago": "America/Chicago",
    "london": "Europe/London",
    "uk": "Europe/London",
    "frankfurt": "Europe/Berlin",
    "paris": "Europe/Paris",
    "zurich": "Europe/Zurich",
    "central european": "Europe/Paris",
    "tokyo": "Asia/Tokyo",
    "hong kong": "Asia/Hong_Kong",
    "singapore": "Asia/Singapore",
    "sydney": "Australia/Sydney",
    "india": "Asia/Kolkata",
    "universal": "UTC",
    "greenwich mean": "UTC",
}
_ABROAD = {
    "bst": "Europe/London",
    "cet": "Europe/Paris",
    "cest": "Europe/Paris",
    "eet": "Europe/Athens",
    "jst": "Asia/Tokyo",
    "kst": "Asia/Seoul",
    "hkt": "Asia/Hong_Kong",
    "sgt": "Asia/Singapore",
    "ist": "Asia/Kolkata",
    "aest": "Australia/Sydney",
    "aedt": "Australia/Sydney",
}
_FILLERS = {"in", "of", "us", "x", "amount", "amounts"}
_LONGEST = 400

_CODE = _CODES.replace(" ", "|")
_CURRENCY = "|".join(_CURRENCIES)
_SHORT = "|".join(word for word in _SCALES if not word.isdigit() or word.startswith("0"))
_CLAUSE_END = rf"(?=\s*(?:$|[,.;:)\]]|(?:of |as |at |for |unless|except|{_CURRENCY})))"
_SCALE_PHRASES = (
    r"\b(thousands|millions|billions|trillions)\b(?! sep)",
    r"(?:(?<=\b20\d\d )|(?<!\d )(?<!\ba ))\b(thousand|million|billion|trillion)\b(?! sep)",
    rf"\b(?:{_CURRENCY})[ ,(]*(?:in +)?({_SHORT})\b(?![-&/]\w| desk| account| book)",
    rf"(?<![\d.] )(?<![\d.])(?<!class )\b({_SHORT}) +(?:of +)?(?:{_CURRENCY})\b(?! *\d)",
    rf"\bin +({_SHORT}|1000s?){_CLAUSE_END}",
    rf"\b(?:units?|scale|amounts|figures|values)[ :=,]+(?:of +|x *)?({_SHORT}|1000|1000000){_CLAUSE_END}",
    r"[(\[] *(k|m|mn|bn|cents|000|000000) *[)\]]",
    r"(?<![\w.:])(000s|1000s|000000s|x1000|000(?= omitted))\b",
    r"\b(?:x|multipl\w+ by|divided by|scaled by|units of(?: usd)?|multiplier)[ :=,]+(1000|1000000)\b",
)
_CURRENCY_PHRASES = (
    rf"\b(?:in|are|(?:thousands|millions) of|converted to|currency|ccy|units?|amounts|figures|values)"
    r"[ :=,]+"
    rf"(?:swiss |british |japanese )?({_CURRENCY})\b(?!/)",
    rf"(?<!/)\b({_CURRENCY})[ ,(]*(?:in +)?(?:{_SHORT}|equivalents?|amounts|denominated|margins?)\b",
    rf"(?<!/)\b({_CODE}|euros) *(?:$|[,;)\]])",
)
_WHOLE_DOLLARS = r"\bin +(?:(?:whole|actual) +(?:dollars|usd)|dollars)\b"
_ANYWHERE = "|".join([*SEASONAL, *_ABROAD]).upper()
_REGION = "|".join([*REGIONS, *_CITIES])
_ZONE_PHRASES = (
    r"(?i)\b((?:utc|gmt)(?: ?[+-]\d\d?(?::?\d\d)?)?|zulu)\b",
    rf"\b({_ANYWHERE}|ET(?! [A-Za-z]))\b",
    r"[-,:] *(Eastern|Pacific|PT) *$",
    r"\b((?:Africa|America|Asia|Australia|Europe|Pacific|US)/[A-Za-z_/]+)",
    rf"(?i)\b({_REGION})(?: standard| daylight| prevailing| local)? time\b",
    rf"(?i)\b(?:times?|timestamps?|(?:time ?)?zone|tz)(?: are| is| shown| given| in| us|local|[ :=(,])+"
    rf"({_REGION}|{_ANYWHERE})\b(?! european)",
    r"(?i)\b(?:times|timestamps|(?:time ?)?zone|tz|offset)(?: are| in|[ :=(,])+([+-]\d\d:?\d\d)\b",
    r"(?:\d:\d\d(?: ?[AaPp][Mm])? ?|\(|\bin )(ET|CT|MT|PT|Eastern|Central|Pacific)\b(?! [A-Z][a-z])",
)
_AFTER_A_CLOCK = re.compile(r"\d:\d\d(?: ?[ap]\.?m\.?)?[ (]*$", re.IGNORECASE)


def _spelled_out(text: str) -> str:
    """Turns `US$'000` into `usd 000`, and `kEUR` into `k eur`."""
    text = text[:_LONGEST].lower().replace("_", " ")
    for sign, code in _SIGNS.items():
        text = re.sub(sign, f" {code.lower()} ", text)
    text = re.sub(r"(?<=\d)(?:, ?|['’])(?=000|s\b)", "", text)
    text = re.sub(rf"\b({_CODE})({_SHORT})\b", r"\1 \2", text)
    text = re.sub(rf"\b(k|m|mm|mn|bn)({_CODE})\b", r"\1 \2", text)
    text = re.sub(r"\bt(eur|usd|chf)\b", r"k \1", text)
    return " ".join(re.sub("['’]", " ", text).split())


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+|%", _spelled_out(text))


def _unit_word(word: str) -> Meaning | None:
    if word in _SCALES:
        return Meaning("scale", _SCALES[word])
    if word in _CURRENCIES:
        return Meaning("currency", _CURRENCIES[word])
    return None


def unit_label(text: str) -> list[Meaning]:
    """What a text such as `USD m` or `(in 000s)` says. It is empty if the text holds any other word."""
    meanings = [_unit_word(word) for word in _words(text) if word not in _FILLERS]
    if not all(meanings):
        return []
    return [meaning for meaning in meanings if meaning]


def zone_label(text: str) -> list[Meaning]:
    """What a text such as `(UTC)` or `New York time` says. It is empty if the text is not a zone's name."""
    name = text[:_LONGEST].lower().strip(" _()[],:")
    words = name.replace("_", " ")
    words = re.sub(r"^(?:in |us )+|(?: standard| daylight| prevailing| local)?(?: time)?$", "", words)
    known = _CITIES.get(words) or _ABROAD.get(words) or REGIONS.get(words)
    if known:
        return [Meaning("zone", known)]
    if words == "z" or words in SEASONAL or re.match(r"utc|gmt|zulu|[+-]\d\d:?\d\d$", words):
        name = words
    elif "/" not in name:
        return []
    try:
        zone = parse_zone(name)
    except ValueError:
        return []
    return [Meaning("zone", str(zone))]


def label_of(column: Column, text: str) -> list[Meaning]:
    """What a label says, if it is of the sort that could describe this column."""
    if column.type in ("date", "time"):
        return zone_label(text)
    if column.type in ("number", "hundredths"):
        return unit_label(text)
    return []


def _beginnings_and_ends(heading: str) -> list[tuple[str, str]]:
    """Each way to cut a heading in two between words."""
    heading = heading[:80].strip()
    cuts = re.finditer(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W_])(?=[\W_])", heading)
    return [(heading[: cut.start()], heading[cut.start() :]) for cut in cuts]


def is_labelled(heading: str, column: Column) -> bool:
    """Whether a heading is the column's name with a unit or a zone, such as `Margin ($m)` or `utc_time`."""
    name = column.name.replace("_", "")
    if column.type == "text" or name not in _letters(heading):
        return False
    for beginning, end in _beginnings_and_ends(heading):
        if _letters(beginning) == name and label_of(column, end):
            return True
        # `MM margin` is a market maker's.
        if _letters(end) == name and any(each.topic != "scale" for each in label_of(column, beginning)):
            return True
    return False


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9%]", "", text[:80].lower())


def in_heading(heading: str, column: Column) -> list[Meaning]:
    """What a column's heading says, whatever name it gives the column."""
    meanings = in_prose(heading)
    halves = _beginnings_and_ends(heading)
    # The longest label at the end, and then a currency or a zone at the start.
    meanings += next(filter(None, (label_of(column, end) for _, end in halves)), [])
    for beginning, _ in halves:
        meanings += [each for each in label_of(column, beginning) if each.topic != "scale"]
    for bracketed in re.findall(r"[(\[]([^()\[\]]+)[)\]]", heading[:_LONGEST]):
        meanings += label_of(column, bracketed)
    return list(dict.fromkeys(meanings))


def in_prose(text: str) -> list[Meaning]:
    """What a title or a footnote says."""
    return list(dict.fromkeys(_units_in(text) + _zones_in(text)))


def _units_in(text: str) -> list[Meaning]:
    plain = _spelled_out(text)
    scales = [_SCALES[word] for phrase in _SCALE_PHRASES for word in re.findall(phrase, plain)]
    if not scales and re.search(_WHOLE_DOLLARS, plain):
        scales = ["dollars"]
    currencies = [_CURRENCIES[word] for phrase in _CURRENCY_PHRASES for word in re.findall(phrase, plain)]
    # Another currency may be what the amounts were converted from.
    if re.search(r"(?:convert|translat).* (?:to|into) usd|usd equivalent|in usd.* (?:convert|translat)", plain):
        currencies = [DOLLAR]
    return [Meaning("scale", each) for each in scales] + [Meaning("currency", each) for each in currencies]


def _zones_in(text: str) -> list[Meaning]:
    text = text[:_LONGEST]
    meanings = zone_label(text)
    if "/" not in text:
        text = text.replace("_", " ")
    for phrase in _ZONE_PHRASES:
        for found in re.finditer(phrase, text):
            passing = bool(_AFTER_A_CLOCK.search(text[: found.start(1)]))
            meanings += [each._replace(passing=passing) for each in zone_label(found[1])]
    return meanings
