"""The series file: options and futures, as they were listed."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import get_args

import numpy as np

from clearledger.commands.contracts.printed_terms import as_printed, parse_deliverable, terms_ever_held
from clearledger.commands.contracts.series_checks import parse_multiplier
from clearledger.commands.contracts.series_rows import CLASS_COLUMNS, Key, SeriesRows
from clearledger.commands.imports.loading import FileKind, Loading, Record
from clearledger.commands.sheets.layout import Column, Printed, choice, yes_or_no
from clearledger.domain.contracts.events import SeriesListed, symbol_subject
from clearledger.domain.contracts.symbols import EXACT_OSI, parse_ticker, standard_spelling
from clearledger.domain.contracts.terms import Series, SeriesKind, price_in_dollars, price_without_noise
from clearledger.domain.values.columns import ABSENT, Columns, Integers, integers
from clearledger.domain.values.numbers import whole
from clearledger.projections.contracts.terms import TERMS

CLASSES_AT_ONCE = 200


def _pass_over_printed(loading: Loading, rows: SeriesRows) -> None:
    """Drops the rows that `show terms` printed from this ledger. Listing one would make a second series of it."""
    cells = loading.sheet.coded.get("series")
    held = terms_ever_held(loading.facts.log, set(filter(None, cells.values))) if cells else {}
    if not cells or not held:
        return
    for index, original in enumerate(cells.tolist()):
        if original not in held or not rows.wanted[index]:
            continue
        series = rows.series(index)
        if as_printed(series) in held[original]:
            rows.wanted[index] = False
        elif original != series.id:
            problem = "names a series on record that has never had these terms. For a new series, empty this cell"
            loading.faults.add(rows.row_number(index), "series", problem)
            rows.wanted[index] = False


def _as_row(series: Series) -> Record:
    price = None if series.price is None else price_in_dollars(series.price)
    values = {**vars(series.terms), "underlying": series.underlying}
    return {name: values[name] for name in CLASS_COLUMNS} | {"settlement_price": price}


def _first_rows(loading: Loading, rows: SeriesRows, indexes: Integers) -> dict[Key, int]:
    """Returns the index of each series' first row. A later row that differs from it is a fault."""
    first_rows: dict[Key, int] = {}
    for key, index in zip(rows.keys(indexes), indexes.tolist(), strict=True):
        first = first_rows.setdefault(key, index)
        if first == index:
            continue
        if rows.class_numbers[first] != rows.class_numbers[index] or rows.prices[first] != rows.prices[index]:
            both = [(rows.row_number(each), _as_row(rows.series(each))) for each in (first, index)]
            # Giving both rows one key makes `distinct` report the columns in which they differ.
            list(loading.distinct(both, lambda _: 0))
    return first_rows


def _take_out_held(rows: SeriesRows, unmatched: dict[Key, int], listing: SeriesListed) -> list[tuple[int, Series]]:
    """Takes the listing's series out of `unmatched`. Returns the index of each row that differs, with what is held."""
    columns = listing.columns
    days = columns.integers("expiration").tolist(), columns.integers("listed").tolist()
    found = integers([unmatched.pop(key, -1) for key in zip(columns.texts("symbol"), *days, strict=True)])
    class_number = rows.number_of_class.get((listing.underlying, listing.terms), -1)
    is_same = (rows.class_numbers[found] == class_number) & (rows.prices[found] == columns.integers("price"))
    differing = np.flatnonzero((found >= 0) & ~is_same).tolist()
    if not differing:
        return []
    held = list(listing.series())
    return [(int(found[place]), held[place]) for place in differing]


def _changes(loading: Loading, rows: SeriesRows, index: int, before: Series) -> bool:
    """Whether a row changes the series that is held. If the row leaves out the price, it takes the one held."""
    series = rows.series(index)
    row = rows.row_number(index)
    merged = loading.merged(row, series.listed_as, _as_row(before), _as_row(series), ("settlement_price",))
    if not merged:
        return False
    if merged["settlement_price"] is not None and not series.price:
        rows.prices[index] = ABSENT if before.price is None else before.price
    return True


def _rows_to_record(loading: Loading, rows: SeriesRows, indexes: Integers, held: list[SeriesListed]) -> Integers:
    """Of one root's rows, returns those that are new or that change a series, in the order of their ids."""
    unmatched = _first_rows(loading, rows, indexes)
    differing = []
    # The last listing of a series is the one that holds.
    for listing in reversed(held):
        differing += _take_out_held(rows, unmatched, listing)
    loading.new += len(unmatched)
    changed = integers([index for index, before in differing if _changes(loading, rows, index, before)])
    wanted = unmatched | dict(zip(rows.keys(changed), changed.tolist(), strict=True))
    return integers([wanted[key] for key in sorted(wanted)])


def _listings(loading: Loading, rows: SeriesRows) -> Iterator[SeriesListed]:
    """Yields an event for each class that has something new, in the order of their roots."""
    held: dict[str, list[SeriesListed]] = defaultdict(list)
    for entry in loading.facts.log.select(SeriesListed, subjects=set(map(symbol_subject, rows.roots))):
        held[entry.event.terms.root].append(entry.event)
    for done, (root, of_the_root) in enumerate(rows.by_root()):
        loading.context.progress("Recording classes", done, len(rows.roots))
        indexes = _rows_to_record(loading, rows, of_the_root, held[root])
        class_numbers = rows.class_numbers[indexes]
        numbers = list(set(class_numbers.tolist()))
        if len(numbers) > 1:
            numbers.sort(key=lambda number: repr(rows.classes[number]))
        for number in numbers:
            yield _listing(rows, number, indexes[class_numbers == number])


def _listing(rows: SeriesRows, class_number: int, indexes: Integers) -> SeriesListed:
    columns = Columns.pack(
        symbol=rows.symbols[indexes].tolist(),
        listed=rows.listed[indexes],
        expiration=rows.expirations[indexes],
        price=rows.prices[indexes],
    )
    underlying, terms = rows.classes[class_number]
    return SeriesListed(underlying=underlying, terms=terms, columns=columns)


def _load_series(loading: Loading) -> None:
    rows = SeriesRows(loading)
    _pass_over_printed(loading, rows)
    listings = _listings(loading, rows)
    while batch := list(islice(listings, CLASSES_AT_ONCE)):
        loading.record(*batch)


SERIES = FileKind(
    "series",
    "Option and futures series, on their terms when listed. A symbol with another `listed` date is another series.",
    (
        Column(
            "symbol",
            "An option's symbol, in any spelling, or a future's root.",
            parse=standard_spelling,
            exact=EXACT_OSI,
        ),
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
