"""The rows of a series file as arrays. A file may hold millions, so rows that are alike are checked once together."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import numpy as np

from clearledger.commands.contracts.printed_terms import in_series_columns
from clearledger.commands.contracts.series_checks import doubts, require_plausible
from clearledger.commands.contracts.series_terms import class_terms, expiration_of
from clearledger.commands.imports.loading import Loading, Record
from clearledger.commands.sheets.sheet import Coded, rows_alike
from clearledger.domain.contracts.rules import PRICE_PLACES
from clearledger.domain.contracts.symbols import OSI_LENGTH, RIGHT_INDEX, ROOT_LENGTH
from clearledger.domain.contracts.terms import Series, Terms, series_id
from clearledger.domain.values.columns import ABSENT, Integers
from clearledger.domain.values.numbers import scaled
from clearledger.domain.values.wording import listing

# The columns that the series of one class share.
CLASS_COLUMNS = ("underlying", "kind", "multiplier", "deliverable", "listed_unit", "cash_settled", "designated")
_PRINTED = ("settles_on", "settlement", "final_settlement_price")
# No root is longer, even a future's.
_ROOT_BYTES = 8

# What identifies a series, in the order of its id: its symbol, and its expiration and first day as day numbers.
Key = tuple[str, int, int]


class _Symbols:
    """The parts of each row's symbol, which is either an OSI symbol or a future's root."""

    def __init__(self, cells: Coded) -> None:
        characters = np.array(cells.values, f"S{OSI_LENGTH}").view(np.uint8).reshape(-1, OSI_LENGTH)
        is_option = characters[:, -1] != 0
        roots = characters[:, :_ROOT_BYTES].copy()
        roots[is_option, ROOT_LENGTH:] = 0
        roots[roots == ord(" ")] = 0
        # Read as numbers, the roots sort as they do as text.
        distinct, places = np.unique(roots.view(">u8").ravel(), return_inverse=True)
        names = [root.decode() for root in distinct.view(f"S{_ROOT_BYTES}").tolist()]
        self.roots = Coded(places.astype(np.int32)[cells.codes], names)
        self.is_option = is_option[cells.codes]
        self.days = np.where(is_option, _number(characters, ROOT_LENGTH, RIGHT_INDEX), 0)[cells.codes]
        self.strikes = np.where(is_option, _number(characters, RIGHT_INDEX + 1, OSI_LENGTH) * 10, 0)[cells.codes]


def _number(characters: np.ndarray, start: int, end: int) -> Integers:
    number = np.zeros(len(characters), np.int64)
    for place in range(start, end):
        number = number * 10 + characters[:, place] - ord("0")
    return number


def _price(price: Decimal | None) -> int:
    return ABSENT if price is None else scaled(price, PRICE_PLACES)


class SeriesRows:
    """Each row with its defaults filled in, so that it compares with what is held. A faulty row is reported."""

    def __init__(self, loading: Loading) -> None:
        self._loading = loading
        sheet = loading.sheet
        self._symbols = _Symbols(sheet.coded["symbol"])
        self.wanted = np.ones(len(sheet), bool)
        """False for a row that is at fault or is passed over."""
        self.symbols = np.array(sheet.coded["symbol"].values, object)[sheet.coded["symbol"].codes]
        self.listed = sheet.coded["listed"].mapped(date.toordinal)
        self.expirations = np.zeros(len(sheet), np.int64)
        self.prices = np.where(self._symbols.is_option, self._symbols.strikes, self._settlement_prices())
        self.class_numbers = np.zeros(len(sheet), np.int64)
        self.classes: list[tuple[str, Terms]] = []
        """The underlying and the terms of each class, by its number."""
        self.number_of_class: dict[tuple[str, Terms], int] = {}
        self._find_expirations()
        self._find_classes()

    @property
    def roots(self) -> list[str]:
        return self._symbols.roots.values

    def by_root(self) -> Iterator[tuple[str, Integers]]:
        """Yields each root in order, with the indexes of its wanted rows."""
        for root, indexes in self._symbols.roots.groups():
            yield root, indexes[self.wanted[indexes]]

    def keys(self, indexes: Integers) -> Iterator[Key]:
        columns = self.symbols, self.expirations, self.listed
        return zip(*(column[indexes].tolist() for column in columns), strict=True)

    def row_number(self, index: int) -> int:
        return int(self._loading.sheet.rows[index])

    def series(self, index: int) -> Series:
        symbol = self.symbols[index]
        listed = date.fromordinal(self.listed[index])
        expiration = date.fromordinal(self.expirations[index])
        underlying, terms = self.classes[self.class_numbers[index]]
        price = None if self.prices[index] == ABSENT else int(self.prices[index])
        return Series(series_id(symbol, expiration, listed), symbol, listed, underlying, terms, expiration, price)

    def _settlement_prices(self) -> Integers | int:
        cells = self._loading.sheet.coded.get("settlement_price")
        return ABSENT if cells is None else cells.mapped(_price)

    def _alike(self, names: tuple[str, ...], *others: np.ndarray) -> Iterator[tuple[Record, Integers]]:
        """Yields the first of each set of wanted rows that agree in these columns and arrays, and the set's indexes."""
        sheet = self._loading.sheet
        keys = [sheet.coded[name].value_numbers() for name in names if name in sheet.coded]
        for indexes in rows_alike(np.flatnonzero(self.wanted), *keys, *others):
            yield sheet.record(indexes[0]), indexes

    def _refuse(self, indexes: Integers, error: ValueError) -> None:
        column, problem = error.args
        self._loading.faults.add_each(self._loading.sheet.rows[indexes], column, lambda _: problem)
        self.wanted[indexes] = False

    def _find_expirations(self) -> None:
        symbols = self._symbols
        # A message may name a future's root.
        futures = np.where(symbols.is_option, 0, symbols.roots.codes + 1)
        for given, indexes in self._alike(("kind", "expiration", "listed"), futures, symbols.days, symbols.strikes > 0):
            try:
                self.expirations[indexes] = expiration_of(given).toordinal()
            except ValueError as error:
                self._refuse(indexes, error)

    def _find_classes(self) -> None:
        loading = self._loading
        roots = self._symbols.roots
        doubted: dict[str, list[str]] = defaultdict(list)
        for given, indexes in self._alike((*CLASS_COLUMNS, *_PRINTED), roots.codes):
            root = roots.values[roots.codes[indexes[0]]]
            try:
                filled: Record = dict.fromkeys(CLASS_COLUMNS) | in_series_columns(given, root)
                terms = class_terms(root, filled)
                if not loading.retracts:
                    require_plausible(terms, filled)
            except ValueError as error:
                self._refuse(indexes, error)
                continue
            for doubt in doubts(terms, filled):
                doubted[doubt].append(f"row {self.row_number(indexes[0])} ({terms})")
            self.class_numbers[indexes] = self._numbered(filled["underlying"], terms)
        for doubt, places in doubted.items():
            loading.context.notes.append(f"{loading.sheet.name}: {listing(places, most=3)}: {doubt}")

    def _numbered(self, underlying: str, terms: Terms) -> int:
        number = self.number_of_class.setdefault((underlying, terms), len(self.classes))
        if number == len(self.classes):
            self.classes.append((underlying, terms))
        return number
