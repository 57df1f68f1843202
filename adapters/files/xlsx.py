"""The parts of an .xlsx file, read as a stream of XML.

openpyxl's reader shows a formula or its result but not both, drops hidden rows' marks, and fails on strict workbooks
and on styles that have no bearing on a value. Only what decides a value is read here, in any namespace.
"""

import posixpath
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, iterparse
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string

from clearledger.adapters.files import limits
from clearledger.adapters.files.cell_formats import GENERAL, CellFormat, cell_format

_DEEPEST = 100
_MOST_ELEMENTS_IN_ONE = 200_000
_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")
# In a page's header, these set the font and the position, or stand for the page number and the like.
_PAGE_CODE = re.compile(r'&(?:"[^"]*"|K[0-9A-F]{6}|[0-9]+|[A-Z])')
# The East Asian date formats, which have numbers but no fixed pattern.
_LOCAL_DATES = dict.fromkeys((*range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd")


class Damaged(Exception):
    """The workbook breaks the format. The message says where."""


class Tab(NamedTuple):
    name: str
    part: str
    hidden: bool


class Cell(NamedTuple):
    place: int
    type: str
    """The format's own code: n is a number, b yes or no, d an ISO date, e an error, and any other is text."""
    stored: str
    format: CellFormat
    is_formula: bool


class SheetRow(NamedTuple):
    number: int
    cells: list[Cell]
    hidden: bool


class Area(NamedTuple):
    rows: range
    places: range


@dataclass
class SheetLayout:
    """What a sheet says apart from its rows. It is complete once they have all been read."""

    hidden_places: list[range]
    merged: list[Area]
    margins: list[str] = field(default_factory=list)
    """What is printed at the head and the foot of each page."""


@lru_cache(maxsize=1024)
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _text(holder: Element) -> str:
    """Joins a string's runs, and leaves out its phonetic guide."""
    pieces = []
    for child in holder:
        name = _local(child.tag)
        if name == "t":
            pieces.append(child.text or "")
        elif name == "r":
            pieces.append(_text(child))
    return "".join(pieces)


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)


def _place(reference: str) -> int:
    return int(column_index_from_string(reference.rstrip("0123456789"))) - 1


def _area(reference: str) -> Area:
    corners = re.findall(r"([A-Za-z]+)\$?([0-9]+)", reference)
    (left, top), (right, bottom) = corners[0], corners[-1]
    return Area(range(int(top), int(bottom) + 1), range(_place(left), _place(right) + 1))


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in _TRUE or element.get(size) in ("0", "0.0")


class Book:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lstrip("/").lower(): name for name in archive.namelist()}
        self.tabs: list[Tab] = []
        self.starts_in_1904 = False
        self.awaits_calculation = False
        """The program that wrote it asks for every formula to be worked out when it is opened."""
        self.calculates_by_hand = False
        main = self._target(self._links(""), "officeDocument", "xl/workbook.xml")
        self._main_links = self._links(main)
        for element in self._elements(main, ("sheet", "workbookPr", "calcPr")):
            self._take_setting(element)

    def _take_setting(self, element: Element) -> None:
        name = _local(element.tag)
        if name == "workbookPr":
            self.starts_in_1904 |= element.get("date1904") in _TRUE
        elif name == "calcPr":
            self.awaits_calculation = element.get("fullCalcOnLoad") in _TRUE
            self.calculates_by_hand = (
                element.get("calcMode") == "manual" and element.get("calcOnSave", "1") not in _TRUE
            )
        else:
            link = next((value for key, value in element.items() if _local(key) == "id"), "")
            kind, part = self._main_links.get(link, ("", ""))
            if kind == "worksheet":
                self.tabs.append(Tab(element.get("name", ""), part, element.get("state", "visible") != "visible"))

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """Returns the kind and the name of each part that this one refers to, by the id of the link."""
        folder, name = posixpath.split(part)
        links = {}
        for link in self._optional(posixpath.join(folder, "_rels", f"{name}.rels"), ("Relationship",)):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", "").replace("\\", "/")))
            links[link.get("Id", "")] = (link.get("Type", "").rpartition("/")[2], target.lstrip("/"))
        return links

    @staticmethod
    def _target(links: dict[str, tuple[str, str]], wanted: str, usual: str) -> str:
        return next((part for kind, part in links.values() if kind == wanted), usual)

    def _optional(self, part: str, wanted: Container[str]) -> Iterator[Element]:
        if part.lower() in self._members:
            yield from self._elements(part, wanted)

    def _elements(self, part: str, wanted: Container[str]) -> Iterator[Element]:
        """Yields each wanted element whole. Nothing is kept afterwards, so memory does not grow with the part."""
        if part.lower() not in self._members:
            raise Damaged(f"its part {part} is missing")
        parents: list[Element] = []
        held: Element | None = None
        size = 0
        with self._archive.open(self._members[part.lower()]) as source:
            try:
                for event, element in iterparse(source, ("start", "end")):
                    if event == "start":
                        if held is None and _local(element.tag) in wanted:
                            held, size = element, 0
                        parents.append(element)
                        size += held is not None
                        if len(parents) > _DEEPEST or size > _MOST_ELEMENTS_IN_ONE:
                            raise Damaged(f"its part {part} is nested too deeply, or has too long a row")
                        continue
                    parents.pop()
                    if held is not None and element is held:
                        yield held
                        held = None
                    if held is None and parents:
                        del parents[-1][:]
            except (ParseError, LookupError, ValueError) as error:
                raise Damaged(f"its part {part} is not sound XML ({error})") from None

    @cached_property
    def _strings(self) -> list[str]:
        part = self._target(self._main_links, "sharedStrings", "xl/sharedStrings.xml")
        return [_unescaped(_text(each)) for each in self._optional(part, ("si",))]

    @cached_property
    def _formats(self) -> dict[str, CellFormat]:
        """The number format of each style, by the style's number as a cell writes it."""
        patterns = {str(number): pattern for number, pattern in (_LOCAL_DATES | BUILTIN_FORMATS).items()}
        used: list[str] = []
        part = self._target(self._main_links, "styles", "xl/styles.xml")
        for group in self._optional(part, ("numFmts", "cellXfs")):
            if _local(group.tag) == "numFmts":
                patterns |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in group}
            else:
                used = [each.get("numFmtId", "0") for each in group]
        return {str(style): cell_format(patterns.get(number, "")) for style, number in enumerate(used)}

    def rows(self, tab: Tab, layout: SheetLayout) -> Iterator[SheetRow]:
        """Yields the rows that the sheet stores, in order, and fills in `layout`."""
        last = 0
        for element in self._elements(tab.part, ("row", "col", "mergeCell", "oddHeader", "oddFooter")):
            name = _local(element.tag)
            try:
                if name == "mergeCell":
                    layout.merged.append(_area(element.get("ref", "")))
                elif name in ("oddHeader", "oddFooter"):
                    layout.margins += _PAGE_CODE.split(element.text or "")
                elif name == "col" and _is_hidden(element, "width"):
                    layout.hidden_places.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
                # A control's anchor is also called a row, but holds only a number.
                elif name == "row" and not (element.text or "").strip():
                    number = int(float(element.get("r") or last + 1))
                    if number <= last:
                        raise Damaged(f"the sheet {tab.name} has row {number} after row {last}")
                    yield SheetRow(number, self._cells(element), _is_hidden(element, "ht"))
                    last = number
            except (ValueError, LookupError, OverflowError):
                raise Damaged(f"the sheet {tab.name} cannot be read after row {last}") from None

    def annotations(self, tab: Tab, last_row: int) -> Iterator[tuple[str, str]]:
        """Yields the place and the words of each text box, and of each comment down to a row."""
        for kind, part in self._links(tab.part).values():
            if kind == "drawing":
                for paragraph in self._optional(part, ("p",)):
                    yield "a text box", _text(paragraph)
            if kind != "comments":
                continue
            for comment in self._optional(part, ("comment",)):
                cell = re.fullmatch(r"[A-Z]+([0-9]{1,7})", comment.get("ref", ""))
                if cell and int(cell[1]) <= last_row:
                    yield f"the comment on {cell[0]}", " ".join(map(_text, comment))

    def _cells(self, row: Element) -> list[Cell]:
        cells = []
        formats = self._formats
        place = -1
        for element in row:
            if _local(element.tag) != "c":
                continue
            reference = element.get("r")
            place = _place(reference) if reference else place + 1
            stored = ""
            is_formula = False
            for child in element:
                name = _local(child.tag)
                if name == "v":
                    stored = child.text or stored
                elif name == "is":
                    stored = _unescaped(_text(child))
                elif name == "f":
                    is_formula = True
            kind = element.get("t") or "n"
            if kind == "s" and stored:
                stored = self._shared(int(stored))
            # No header reaches further, so a cell far to the right need not make its row that long.
            within = min(place, limits.MOST_COLUMNS)
            if stored or within < limits.MOST_COLUMNS:
                cells.append(Cell(within, kind, stored, formats.get(element.get("s") or "0", GENERAL), is_formula))
        return cells

    def _shared(self, index: int) -> str:
        if index < 0:
            raise IndexError(index)
        return self._strings[index]
