"""Field types of commands and questions. Each takes what a person would type."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import Annotated, Any, get_args

from pydantic import BeforeValidator, Field
from pydantic.fields import FieldInfo

from clearledger.domain.contracts.deliverable import Deliverable
from clearledger.domain.contracts.ruling import FACTORS
from clearledger.domain.contracts.symbols import parse_listed_symbol, parse_root, parse_ticker
from clearledger.domain.contracts.valuation import parse_prices
from clearledger.domain.values import money, times
from clearledger.domain.values.model import Day, Instant, Ratio
from clearledger.domain.values.numbers import parse_number
from clearledger.domain.values.text import parse_choice, parse_id, parse_pairs, parse_text, parse_yes_no
from clearledger.domain.values.time_text import parse_day, parse_day_end, parse_instant


@dataclass(frozen=True)
class Placeholder:
    """Describes a field's value for help and for the OpenAPI schema."""

    text: str
    """What stands for the value in help."""
    choices: tuple[str, ...] = ()
    """The only words that the field takes, if it is a choice."""
    is_integer: bool = False
    repeated: bool = False
    """Whether it is given once for each value, on the command line and in a form."""


INTEGER = Placeholder("N", is_integer=True)


def _nested_annotations(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _nested_annotations(argument)


def find_placeholder(field: FieldInfo) -> Placeholder | None:
    """Returns None for a flag, which takes no value."""
    for part in (*field.metadata, *_nested_annotations(field.annotation)):
        if isinstance(part, Placeholder):
            return part
    return None


def placeholder(field: FieldInfo) -> str:
    found = find_placeholder(field)
    return found.text if found else ""


def _from_text(parse: Callable[[str], object]) -> BeforeValidator:
    def validate(value: object) -> object:
        if isinstance(value, list | dict | tuple) or value is None:
            raise ValueError("must be one value")
        return parse(str(value))

    return BeforeValidator(validate)


def _amount(text: str) -> money.Money:
    amount = money.Money.parse(text)
    if amount < money.Money.ZERO:
        raise ValueError(f"{amount} is negative")
    return amount


def _positive_amount(text: str) -> money.Money:
    amount = _amount(text)
    if not amount:
        raise ValueError("must be above zero")
    return amount


def _price(text: str) -> Fraction:
    price = parse_number(text)
    if price < 0:
        raise ValueError(f"{price} is negative")
    return Fraction(price)


def _day_start(text: str) -> datetime:
    if ":" in text:
        return parse_instant(text)
    return times.start_of(parse_day(text))


def _known_at(value: object) -> object:
    text = str(value).strip()
    if text.isascii() and text.isdigit() and len(text) < 19:
        return int(text)
    return parse_day_end(text)


def _positive_number(text: str) -> Fraction:
    above, slash, below = text.partition("/")
    numerator = _price(above)
    denominator = _price(below) if slash else 1
    if numerator == 0 or denominator == 0:
        raise ValueError("must be above zero")
    return numerator / denominator


def _each(parse: Callable[[str], str]) -> BeforeValidator:
    def validate(value: object) -> tuple[str, ...]:
        names = value if isinstance(value, list | tuple) else str(value).split(",")
        if not names:
            raise ValueError("is empty")
        return tuple(sorted({parse(str(name)) for name in names}))

    return BeforeValidator(validate)


def _paths(value: object) -> tuple[str, ...]:
    given = value if isinstance(value, list | tuple) else [value]
    return tuple(dict.fromkeys(parse_text(str(each)) for each in given if each is not None))


def _pairs_text(value: object) -> str:
    if isinstance(value, dict):
        return ",".join(f"{key}={each}" for key, each in value.items())
    return str(value)


def _pairs(left: Callable[[str], str], right: Callable[[str], str], example: str) -> BeforeValidator:
    def validate(value: object) -> tuple[tuple[str, str], ...]:
        pairs = parse_pairs(_pairs_text(value), example)
        return tuple(sorted((left(name), right(text)) for name, text in pairs))

    return BeforeValidator(validate)


def _prices(value: object) -> str:
    text = _pairs_text(value)
    parse_prices(text)
    return text


def _file_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9 ._-]{0,59}", text):
        raise ValueError(
            "must be at most 60 letters, digits, spaces, dots and hyphens, and start with a letter or digit"
        )
    return text


def _seat(text: str) -> str:
    return parse_id(text).upper()


def _symbol(text: str) -> str:
    return str(parse_listed_symbol(text))


def _window(value: object) -> list[str]:
    given = value if isinstance(value, list | tuple) else re.split("[-–]", str(value))
    ends = [str(end).strip() for end in given]
    if len(ends) != 2 or not all(re.fullmatch(r"[0-9]{2}:[0-9]{2}", end) for end in ends):
        raise ValueError("is not a window such as 11:00-12:30")
    return ends


def one_of(choices: Any) -> tuple[BeforeValidator, Placeholder]:
    """Returns the annotations of a field that takes one word of a Literal, an enumeration or a list."""
    words = get_args(choices) or [str(each) for each in choices]
    return _from_text(lambda text: parse_choice(text, words)), Placeholder("|".join(words), choices=tuple(words))


def some_of(words: Sequence[str], placeholder: str | None = None) -> tuple[BeforeValidator, Placeholder]:
    """Returns the annotations of a field that takes any of these words, as a list or with commas between."""
    return _each(lambda text: parse_choice(text, words)), Placeholder(placeholder or ",".join(words))


Id = Annotated[str, _from_text(parse_id), Placeholder("ID")]
Ids = Annotated[tuple[str, ...], _each(parse_id), Placeholder("ID,...")]
Window = Annotated[list[str], BeforeValidator(_window), Placeholder("HH:MM-HH:MM")]
Text = Annotated[str, _from_text(parse_text), Placeholder("TEXT")]
Path = Annotated[str, _from_text(parse_text), Placeholder("FILE")]
FileName = Annotated[str, _from_text(_file_name), Placeholder("NAME")]
Paths = Annotated[tuple[str, ...], BeforeValidator(_paths), Placeholder("FILE", repeated=True)]
Count = Annotated[int, Field(ge=1, lt=2**62), INTEGER]
YesNo = Annotated[bool, _from_text(parse_yes_no), Placeholder("yes|no", choices=("yes", "no"))]
Month = Annotated[times.Month, _from_text(times.Month.parse), Placeholder("MONTH")]
Quarter = Annotated[times.Quarter, _from_text(times.Quarter.parse), Placeholder("QUARTER")]
Date = Annotated[Day, _from_text(parse_day), Placeholder("DATE")]
Time = Annotated[Instant, _from_text(parse_instant), Placeholder("TIME")]
TimeOrDayStart = Annotated[Instant, _from_text(_day_start), Placeholder("TIME")]
TimeOrDayEnd = Annotated[Instant, _from_text(parse_day_end), Placeholder("TIME")]
TimeOrPosition = Annotated[int | Instant, BeforeValidator(_known_at), Placeholder("TIME|POSITION")]
Amount = Annotated[money.Money, _from_text(_amount), Placeholder("AMOUNT")]
PositiveAmount = Annotated[money.Money, _from_text(_positive_amount), Placeholder("AMOUNT")]
SignedAmount = Annotated[money.Money, _from_text(money.Money.parse), Placeholder("AMOUNT")]
Price = Annotated[Ratio, _from_text(_price), Placeholder("PRICE")]
Factor = Annotated[Ratio, _from_text(_price), Placeholder("NUMBER")]
Root = Annotated[str, _from_text(parse_root), Placeholder("ROOT")]
Symbol = Annotated[str, _from_text(_symbol), Placeholder("SYMBOL")]
Symbols = Annotated[tuple[str, ...], _each(_symbol), Placeholder("SYMBOL,...")]
Ticker = Annotated[str, _from_text(parse_ticker), Placeholder("TICKER")]
Roots = Annotated[tuple[tuple[str, str], ...], _pairs(parse_root, parse_root, "XYZ=NEW1"), Placeholder("OLD=NEW,...")]
Prices = Annotated[str, BeforeValidator(_prices), Placeholder("TICKER=PRICE,...")]
Basket = Annotated[Deliverable, _from_text(Deliverable.parse), Placeholder("DELIVERABLE")]
PositiveFactor = Annotated[Ratio, _from_text(_positive_number), Placeholder("NUMBER")]
Factors = Annotated[tuple[str, ...], *some_of(list(FACTORS))]
Seat = Annotated[str, _from_text(_seat), Placeholder("EXCHANGE")]
Seats = Annotated[tuple[str, ...], _each(_seat), Placeholder("EXCHANGE,...")]
Designees = Annotated[tuple[tuple[str, str], ...], _pairs(_seat, parse_id, "EXA=name"), Placeholder("SEAT=NAME,...")]
Limits = Annotated[tuple[tuple[str, str], ...], _pairs(str, str, "member_rise=10%"), Placeholder("NAME=LIMIT,...")]


def _positions(value: object) -> tuple[int, ...]:
    given = value if isinstance(value, list | tuple) else str(value).split(",")
    texts = [str(each).strip() for each in given]
    if not texts or not all(text.isascii() and text.isdigit() and len(text) < 19 for text in texts):
        raise ValueError("is not a position, or several with commas between")
    return tuple(sorted({int(text) for text in texts}))


Positions = Annotated[tuple[int, ...], BeforeValidator(_positions), Placeholder("POSITION,...")]
