"""Recognising a unit or a currency in a label such as `$m`, or in a title such as `All amounts in EUR`.

A short word such as `MM` or `EUR` has other meanings, so in a title it counts only beside a word that settles it.
"""

import re

from clearledger.adapters.files.meaning import LONGEST_PHRASE, Meaning

DOLLAR = "USD"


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
_FILLERS = {"in", "of", "us", "x", "amount", "amounts"}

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


def _spelled_out(text: str) -> str:
    """Turns `US$'000` into `usd 000`, and `kEUR` into `k eur`."""
    text = text[:LONGEST_PHRASE].lower().replace("_", " ")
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


def units_in(text: str) -> list[Meaning]:
    """The units and currencies that a title or a footnote names."""
    plain = _spelled_out(text)
    scales = [_SCALES[word] for phrase in _SCALE_PHRASES for word in re.findall(phrase, plain)]
    if not scales and re.search(_WHOLE_DOLLARS, plain):
        scales = ["dollars"]
    currencies = [_CURRENCIES[word] for phrase in _CURRENCY_PHRASES for word in re.findall(phrase, plain)]
    # Another currency may be what the amounts were converted from.
    if re.search(r"(?:convert|translat).* (?:to|into) usd|usd equivalent|in usd.* (?:convert|translat)", plain):
        currencies = [DOLLAR]
    return [Meaning("scale", each) for each in scales] + [Meaning("currency", each) for each in currencies]
