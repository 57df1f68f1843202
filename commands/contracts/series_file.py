"""The series file: options and futures, as they were listed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, get_args

from clearledger.commands.contracts.printed_terms import (
    as_printed,
    in_series_columns,
    parse_deliverable,
    terms_ever_held,
)
from clearledger.commands.contracts.series_checks import doubts, parse_multiplier, require_plausible
from clearledger.commands.imports.loading import FileKind, Loading, Record
from clearledger.commands.sheets.layout import Column, Printed, choice, yes_or_no
from clearledger.domain.contracts.deliverable import Deliverable
from clearledger.domain.contracts.events import (
    SeriesListed,
    symbol_subject,
)
from clearledger.domain.contracts.roots import Root
from clearledger.domain.contracts.rules import PRICE_PLACES
from clearledger.domain.contracts.symbols import OptionSymbol, parse_symbol, parse_ticker
from clearledger.domain.contracts.terms import (
    STANDARD_UNIT,
    STOCK_KINDS,
    Series,
    SeriesKind,
    Terms,
    price_in_dollars,
    price_without_noise,
    series_id,
)
from clearledger.domain.values.columns import ABSENT, Columns, integers
from clearledger.domain.values.numbers import scaled, whole
from clearledger.domain.values.wording import listing
from clearledger.projections.contracts.terms import TERMS

CLASSES_AT_ONCE = 200
# The columns that the series of one class share.
_CLASS = ("underlying", "kind", "multiplier", "deliverable", "listed_unit", "cash_settled", "designated")
_PRINTED = ("settles_on", "settlement", "final_settlement_price")
_STOCK_ONLY = ("deliverable", "listed_unit", "designated")


def _listed(loading: Loading) -> Iterator[tuple[int, Series]]:
    """Rows with their defaults filled in, so that they compare with what is held."""
    classes: dict[tuple[Any, ...], tuple[str, Terms]] = {}
    doubted: dict[str, list[str]] = defaultdict(list)
    shared = [name for name in (*_CLASS, *_PRINTED) if name in loading.sheet.coded]
    for row, given in loading.sheet.records():
        symbol = given["symbol"]
        option = isinstance(symbol, OptionSymbol)
        root = symbol.root if option else symbol
        key = (root, *(given[name] for name in shared))
        try:
            expiration = _expiration(given)
            if key not in classes:
                filled: Record = dict.fromkeys(_CLASS) | in_series_columns(given, root)
                terms = _class_terms(root, filled)
                if not loading.retracts:
                    require_plausible(terms, filled)
                for doubt in doubts(terms, filled):
                    doubted[doubt].append(f"row {row} ({terms})")
                classes[key] = filled["underlying"], terms
        except ValueError as error:
            loading.faults.add(row, *error.args)
            continue
        underlying, terms = classes[key]
        price = symbol.strike if option else given.get("settlement_price")
        if isinstance(price, Decimal):
            price = scaled(price, PRICE_PLACES)
        text = str(symbol)
        listed = given["listed"]
        name = series_id(text, expiration, listed)
        yield row, Series(name, text, listed, underlying, terms, expiration, price)
    for doubt, places in doubted.items():
        loading.context.notes.append(f"{loading.sheet.name}: {listing(places, most=3)}: {doubt}")


def _without_printed(loading: Loading, listed: Iterable[tuple[int, Series]]) -> Iterator[tuple[int, Series]]:
    """Drops the rows that `show terms` printed from this ledger. Listing one would make a second series of it."""
    cells = loading.sheet.coded.get("series")
    held = terms_ever_held(loading.facts.log, set(filter(None, cells.values))) if cells else {}
    if not cells or not held:
        yield from listed
        return
    ids = dict(zip(loading.sheet.rows.tolist(), cells.tolist(), strict=True))
    for row, series in listed:
        original = ids[row]
        if original in held and as_printed(series) in held[original]:
            continue
        if original in held and original != series.id:
            problem = "names a series on record that has never had these terms. For a new series, empty this cell"
            loading.faults.add(row, "series", problem)
            continue
        yield row, series


def _class_terms(root: str, given: Record) -> Terms:
    """Raises ValueError with the column and its problem."""
    kind = given["kind"] or "option"
    underlying = given["underlying"]
    multiplier = given["multiplier"]
    stock = kind in STOCK_KINDS
    if not (multiplier or stock or kind.endswith("index-option")):
        raise ValueError("multiplier", f"is needed for a {kind}")
    multiplier = multiplier or Fraction(STANDARD_UNIT)
    if not stock:
        for name in _STOCK_ONLY:
            if given[name]:
                raise ValueError(name, f"has no meaning for a {kind}")
        shared = {"deliverable": Deliverable(), "listed_unit": 0, "cash_settled": kind != "futures-option"}
        final = given.get("final_settlement_price") if "settles_on" in given else None
        final_price = None if final is None else Fraction(final)
        return Terms(
            kind=kind, root=root, multiplier=multiplier, interest=underlying, final_price=final_price, **shared
        )
    if multiplier % 1:
        raise ValueError("multiplier", "must be a whole number for a stock contract")
    inapplicable = "designated" if kind == "option" else "cash_settled"
    if given[inapplicable]:
        raise ValueError(inapplicable, f"has no meaning for a stock {kind}")
    basket = given["deliverable"] or Deliverable(shares=((underlying, int(multiplier)),))
    flags = {name: bool(given[name]) for name in ("cash_settled", "designated")}
    terms = Terms(
        kind=kind, root=root, multiplier=multiplier, deliverable=basket, listed_unit=basket.holding(underlying), **flags
    )
    # A class that is adjusted already was first listed on a standard lot, unless the file says otherwise.
    unit = terms.listed_unit if Root.of(terms).is_standard else STANDARD_UNIT
    return terms.model_copy(update={"listed_unit": given["listed_unit"] or unit})


def _expiration(given: Record) -> date:
    symbol = given["symbol"]
    expiration = given.get("expiration")
    future = (given.get("kind") or "").endswith("future")
    if isinstance(symbol, OptionSymbol):
        if future:
            raise ValueError("symbol", "is an option's symbol, but a future is listed by its root")
        if expiration not in (None, symbol.expiration):
            raise ValueError("expiration", f"{expiration} differs from the symbol's, {symbol.expiration}")
        if not symbol.strike:
            raise ValueError("symbol", "has a strike of zero")
        expiration = symbol.expiration
    elif not future:
        problem = f"{symbol} is not an OSI symbol such as 'XYZ   261218C00100000'. For a future, give its kind"
        raise ValueError("symbol", problem)
    if not isinstance(expiration, date):
        raise ValueError("expiration", "is needed for a future")
    if given["listed"] > expiration:
        raise ValueError("listed", f"is after the expiration, {expiration}")
    return expiration


def _as_row(series: Series) -> Record:
    price = None if series.price is None else price_in_dollars(series.price)
    values = {**vars(series.terms), "underlying": series.underlying}
    return {name: values[name] for name in _CLASS} | {"settlement_price": price}


def _new_series(loading: Loading) -> Iterator[Series]:
    """Rows are compared column by column only where they differ, since a file may hold millions."""
    seen: dict[str, tuple[int, Series]] = {}
    for row, series in _without_printed(loading, _listed(loading)):
        first_row, first = seen.setdefault(series.id, (row, series))
        if first is not series and first != series:
            # Giving both rows one key makes `distinct` report the columns in which they differ.
            list(loading.distinct([(first_row, _as_row(first)), (row, _as_row(series))], lambda _: 0))
    roots = {series.terms.root for _, series in seen.values()}
    entries = loading.facts.log.select(SeriesListed, subjects={symbol_subject(root) for root in roots})
    held = {series.id: series for entry in entries for series in entry.event.series() if series.id in seen}
    for row, series in seen.values():
        before = held.get(series.id)
        if before is None:
            loading.new += 1
            yield series
            continue
        if before == series:
            continue
        merged = loading.merged(row, series.listed_as, _as_row(before), _as_row(series), ("settlement_price",))
        if not merged:
            continue
        if merged["settlement_price"] is None or series.price:
            yield series
        else:
            yield series._replace(price=before.price)


def _load_series(loading: Loading) -> None:
    by_object: dict[int, list[Series]] = defaultdict(list)
    for series in _new_series(loading):
        by_object[id(series.terms)].append(series)
    classes: dict[tuple[str, Terms], list[Series]] = defaultdict(list)
    for group in by_object.values():
        classes[group[0].underlying, group[0].terms] += group
    in_order = sorted(classes, key=lambda key: (key[1].root, repr(key)))
    for done in range(0, len(in_order), CLASSES_AT_ONCE):
        loading.context.progress("Recording classes", done, len(classes))
        loading.record(*(_listing(classes[key]) for key in in_order[done : done + CLASSES_AT_ONCE]))


def _listing(series: list[Series]) -> SeriesListed:
    listed = sorted(series, key=lambda each: each.id)
    columns = Columns.pack(
        symbol=[each.listed_as for each in listed],
        listed=integers([each.listed.toordinal() for each in listed]),
        expiration=integers([each.expiration.toordinal() for each in listed]),
        price=integers([ABSENT if each.price is None else each.price for each in listed]),
    )
    return SeriesListed(underlying=listed[0].underlying, terms=listed[0].terms, columns=columns)


SERIES = FileKind(
    "series",
    "Option and futures series, on their terms when listed. A symbol with another `listed` date is another series.",
    (
        Column("symbol", "An option's symbol, in any spelling, or a future's root.", parse=parse_symbol),
        Column(
            "underlying",
            "The security, index or currency. For a futures option, its future's root. "
            "What `show terms` prints may lack it.",
            parse=parse_ticker,
            implied_by="settles_on",
        ),
        Column("listed", "Its first day.", "date"),
        choice("kind", get_args(SeriesKind), "A stock `option` if empty. One of"),
        Column("expiration", "Needed for a future.", "date", required=False, open_ended=True),
        Column("settlement_price", "A future's price.", "number", price_without_noise, required=False, unit="price"),
        Column(
            "multiplier",
            "If empty, 100 for stock contracts and index options.",
            "number",
            parse_multiplier,
            required=False,
        ),
        Column(
            "deliverable",
            "Such as `100 SHLD + 30 LE + 2.36 USD`. If empty, as many shares as the multiplier. "
            "An adjusted root needs it.",
            parse=parse_deliverable,
            required=False,
        ),
        Column(
            "listed_unit",
            "Shares per contract when first listed, if it is adjusted already.",
            "number",
            whole,
            required=False,
        ),
        yes_or_no("cash_settled", "For a FLEX option on fund shares that settles in cash."),
        yes_or_no("designated", "For a stock future that its exchange has put under Rule 2803(o)."),
        Column("settles_on", "As `show terms` prints it: the index or currency.", parse=parse_ticker, required=False),
        Column("settlement", "Beside `settles_on`, `cash` means `cash_settled`.", parse=str.lower, required=False),
        Column(
            "final_settlement_price",
            "Beside `settles_on`, the fixed value of an index that has ended.",
            "number",
            required=False,
            signed=True,
        ),
        Column("series", "As `show terms` prints it. A series on record is not listed again.", required=False),
    ),
    _load_series,
    event=SeriesListed,
    printed=Printed(TERMS.columns, "listed_as"),
    example={"symbol": "XMPL  260320C00050000", "underlying": "XMPL", "listed": "2025-12-01"},
)
