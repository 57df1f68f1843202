"""Recognising a unit or a currency in a label such as `$m`, or in a title such as `All amounts in EUR`.

A short word such as `MM` or `EUR` has other meanings, so in a title it counts only beside a word that settles it.
No list of words is complete, so a plain declaration such as `Currency: X` counts even if X is not known.
"""

import re
import unicodedata

from clearledger.adapters.files.meaning import LONGEST_PHRASE, UNKNOWN, Meaning

DOLLAR = "USD"
# It stands for any currency that has no code here.
_FOREIGN = "FOREIGNCODE"


def _by_spelling(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_SCALES = _by_spelling(
    hundreds="hundreds",
    thousands="thousands thousand thous thou ths thsd tsd tausend milliers k 000 000s 1000 1000s x1000 1e3",
    lakhs="lakhs lakh",
    millions="millions million m mm mms mn mns mln mlns mil mill mio millionen millones 000000 000000s 1000000 "
    "1000000s 1e6",
    crores="crores crore",
    billions="billions billion b bn bln bil 1e9",
    trillions="trillions trillion tn",
    cents="cents pennies",
)
_CODES = (
    "usd eur gbp jpy chf cad aud nzd cny cnh rmb hkd sgd sek nok dkk inr krw mxn brl zar pln czk huf ils twd thb "
    "aed sar rub idr myr clp ars vnd qar kwd bhd omr egp ngn pkr isk uah kzt bgn foreigncode"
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
    FOREIGNCODE="kronor kroner krone kr lira rubles roubles reais zloty zł kč dirhams riyals ringgit baht shekels",
)
# Signs, and names of two words, are turned into codes before anything else is read. The order matters.
_SIGNS = {
    r"(?<![a-z])ca?\$|canadian dollars?": "CAD",
    r"(?<![a-z])au?\$|australian dollars?": "AUD",
    r"hk\$|hong kong dollars?": "HKD",
    r"nz\$|new zealand dollars?": "NZD",
    r"(?<![a-z])s\$|singapore dollars?": "SGD",
    r"(?<![a-z])r\$": "BRL",
    r"\b(?:nt|mx|mex|sg)\$|taiwan dollars?|korean won|african rand": _FOREIGN,
    r"(?:\bu\.?s\.? ?)?\$|\b(?:u\.?s\.?|united states|american) dollars?|美元": DOLLAR,
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY",
    "₹": "INR",
    "₩": "KRW",
    r"[円元](?=\W|$)": _FOREIGN,
    "¢": "cents",
    "百[万萬]": "millions",
    r"千(?=\W|$)": "thousands",
    r"\b10\^3\b": "thousands",
    r"\b10\^6\b": "millions",
    r"\b10\^9\b": "billions",
}
# These codes are also words or names, so they count only in capitals.
_CODES_IN_CAPITALS = re.compile(r"(?<![A-Za-z])(?:TRY|PHP|COP|PEN|RON)(?![A-Za-z])")
_FILLERS = {"in", "of", "us", "x", "amount", "amounts"}

_CODE = _CODES.replace(" ", "|")
_CURRENCY = "|".join(_CURRENCIES)
_SHORT = "|".join(word for word in _SCALES if not word.isdigit() or word.startswith("0"))
_CLAUSE_END = rf"(?=\s*(?:$|[,.;:)\]]|(?:of |as |at |for |unless|except|{_CURRENCY})))"
_SCALE_PHRASES = (
    r"\b(thousands|millions|billions|trillions|milliers|millionen|millones)\b(?! sep)",
    r"(?:(?<=\b20\d\d )|(?<!\d )(?<!\ba ))\b(thousand|million|billion|trillion|tausend|lakhs?|crores?)\b(?! sep)",
    rf"\b(?:{_CURRENCY})[ ,(]*(?:in +)?({_SHORT})\b(?![-&/]\w| desk| account| book)",
    rf"(?<![\d.] )(?<![\d.])(?<!class )\b({_SHORT}) +(?:of +)?(?:{_CURRENCY})\b(?! *\d)",
    rf"\bin +(?:usd )?({_SHORT}|1000s?|1000000s?){_CLAUSE_END}",
    rf"\b(?:units?|scale|amounts|figures|values)[ :=,]+(?:of +|x *)?({_SHORT}|1000|1000000){_CLAUSE_END}",
    r"(?<![\d)])[(\[] *(k|m|mn|bn|cents|000|000000) *[)\]]",
    r"(?<![\w.:])(000s|1000s|000000s|x1000|000(?= omitted))\b",
    r"\b(?:x|multipl\w+ by|divided by|scaled by|units of(?: usd)?|units?[ :=,]+usd)[ :=,]+(1000|1000000)\b",
    r"\b(?:multiplier|scal(?:e|ing)(?: factor)?)[ :=,]+(1000|1000000)\b",
    r"(?:÷|(?<=[a-z]) ?[/*]) ?(1000|1000000)\b",
)
_CURRENCY_PHRASES = (
    rf"\b(?:in|are|(?:thousands|millions) of|converted to|currency|ccy|units?|amounts|figures|values)"
    r"[ :=,]+"
    rf"(?:[a-z]+(?:ish|ian|can|ese) |swiss )?({_CURRENCY})\b(?!/)",
    rf"(?<!/)\b({_CURRENCY})[ ,(]*(?:in +)?(?:{_SHORT}|equivalents?|amounts|denominated|margins?)\b",
    rf"(?<!/)\b({_CODE}|euros) *(?:$|[,;)\]]|20\d\d-\d\d-|as (?:of|at) )",
)
_WHOLE_DOLLARS = r"\bin +(?:(?:whole|actual) +(?:dollars|usd)|dollars)\b"
_DENIED = re.compile(r"\b(?:not|rather than)(?: in)? (?:thousands|millions|billions)(?: or \w+)?")
_DECLARED_CURRENCY = re.compile(r"(?:^|[;,#] ?)(?:(?:base|reporting) )?(?:currency|ccy) ?[:=] ?,? ?([^,;]+)")
_DECLARED_FACTOR = re.compile(r"\b(?:scal(?:e|ing)(?: factor)?|unit multiplier) ?[:=,][ ,]*(\S+)$")
_DECLARED_UNIT = re.compile(
    r"\b(?:amounts|figures|values)(?: are)?(?: (?:stated|shown|expressed|reported|denominated|given|quoted))?"
    r" in ([^\W\d]\w*(?: \w+)?) ?(?:$|[,.;)\]])"
)
# These may follow `amounts in` or `Currency:` and leave the amounts in dollars.
_HARMLESS = re.compile(
    r"(?:\w+ )?(?:usd|dollars?)\b|840|all$|n/?a$|none$|-$|(?:whole |single |actual )?(?:units|ones|numbers)"
    r"|(?:full|actuals?|absolute|nominal|decimals?|total|aggregate|contracts|shares|lots|bold|italics?|red|green|blue"
    r"|gr[ae]y|yellow|brackets|parenthes[ei]s|columns?|rows?|tables?|sheets?|the|this|these|each|order|\w+ing"
    r"|scope|dispute|default|force|use|effect|arrears|excess|question|q[1-4]|january|february|march|april|may|june"
    r"|july|august|september|october|november|december)\b"
)
_FACTOR = re.compile(r"10+|0\.0*1|1e[-+]?0?\d|[369]")
_RATE = re.compile(r"[(\[]?(?:in )?(?:%|pct|percent|bps?|basis points)[)\]]?")


def _spelled_out(text: str) -> str:
    """Turns `US$'000` into `usd 000`, and `kEUR` into `k eur`."""
    text = _CODES_IN_CAPITALS.sub(_FOREIGN, text[:LONGEST_PHRASE]).lower().replace("_", " ")
    for sign, code in _SIGNS.items():
        text = re.sub(sign, f" {code.lower()} ", text)
    for sign in set(text):
        if unicodedata.category(sign) == "Sc":
            text = text.replace(sign, f" {_FOREIGN.lower()} ")
    text = re.sub(r"(?<=in 1)[. ](?=000 )", "", text)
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
    plain = _DENIED.sub("", _spelled_out(text))
    scales = [_SCALES[word] for phrase in _SCALE_PHRASES for word in re.findall(phrase, plain)]
    if not scales and re.search(_WHOLE_DOLLARS, plain):
        scales = ["dollars"]
    currencies = [_CURRENCIES[word] for phrase in _CURRENCY_PHRASES for word in re.findall(phrase, plain)]
    # Another currency may be what the amounts were converted from.
    if re.search(r"(?:convert|translat).* (?:to|into) usd|usd equivalent|in usd.* (?:convert|translat)", plain):
        currencies = [DOLLAR]
    if not currencies and _declares(_DECLARED_CURRENCY, plain):
        currencies = [_FOREIGN]
    factor = _DECLARED_FACTOR.search(plain)
    if not scales and factor and is_factor(factor[1]):
        scales = [UNKNOWN]
    if not scales and not currencies and _declares(_DECLARED_UNIT, plain):
        scales = [UNKNOWN]
    return [Meaning("scale", each) for each in scales] + [Meaning("currency", each) for each in currencies]


def _declares(declaration: re.Pattern[str], plain: str) -> bool:
    return any(not _HARMLESS.match(words) for words in declaration.findall(plain))


def is_factor(text: str) -> bool:
    """Whether a number given as a scale is a power of ten other than 1, or the exponent of one."""
    return bool(_FACTOR.fullmatch(text.lower()))


def is_rate_label(text: str) -> bool:
    """Whether a label such as `%` or `bps` says that its column holds no amounts at all."""
    return bool(_RATE.fullmatch(text.strip().lower()))
