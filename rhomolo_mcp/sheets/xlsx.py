"""Excel workbooks. calamine reads the values; the XML tells what it would report as blank or plain."""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rhomolo_mcp.errors import Place
from rhomolo_mcp.sheets import limits
from rhomolo_mcp.sheets.grid import Broken, Percent, Sheet, address, column_number
from rhomolo_mcp.sheets.money import unit_of_format

_BUILT_IN_PERCENT_FORMATS = ("9", "10")
_DIMENSION = re.compile(rb'dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL)
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_REFERENCE = re.compile(rb"([A-Z]+)(\d+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]+)")
_STORED = re.compile(rb"(?:</f>|<f [^>]*/>)<v>([^<]+)")


def is_percent_format(code: str) -> bool:
    """Whether a number format multiplies by 100; a quoted or escaped % is mere decoration."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)


def worksheets(book: CalamineWorkbook) -> list[str]:
    return [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def hidden_sheets(book: CalamineWorkbook) -> set[str]:
    return {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}


class Xlsx:
    def __init__(self, data: bytes, file: str) -> None:
        self._file = file
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._values = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._index = self._archive.read("xl/workbook.xml")
        self.names, self.hidden = worksheets(self._values), hidden_sheets(self._values)

    def sheet(self, name: str) -> Sheet:
        place, part = Place(self._file, name), self._archive.getinfo(self._parts[name])
        limits.require(part.file_size, limits.SHEET_BYTES, "bytes unpacked", place)
        xml = self._archive.read(part)
        _refuse_far_cells(xml, place)
        values = self._values.get_sheet_by_name(name)
        merged = [(*first, *last) for first, last in values.merged_cell_ranges or ()]
        sheet = Sheet(self._file, name, values.to_python(skip_empty_area=False), merged)  # type: ignore[arg-type]
        if self._needs_a_closer_look(xml):
            self._mark(sheet, xml)
        return sheet

    def _needs_a_closer_look(self, xml: bytes) -> bool:
        # One byte is looked for many times faster than several.
        if b't="e"' in xml or (b"'" in xml and b"t='e'" in xml) or b"<sheetData" not in xml:
            return True
        if any(b' s="%s"' % style in xml for style in (*self._percent_styles, *self._money_styles)):
            return True
        start, end = xml.find(b"<sheetData"), xml.rfind(b"</sheetData")
        formulas = xml.count(b"<f", start, end) if xml.find(b"f", start, end) >= 0 else 0
        stored = _STORED.findall(xml) if formulas else []
        return formulas > len(stored) or (self._calculates_on_load and b"0" in stored)

    def _mark(self, sheet: Sheet, xml: bytes) -> None:
        for row, column, attributes, content in _cells(xml):
            value, kind = _VALUE.search(content), attributes.get(b"t")
            if kind == b"e":
                put(sheet, row, column, Broken(html.unescape(value[1].decode()) if value else ""))
            elif _FORMULA.search(content) and self._is_placeholder(value[1] if value else None, kind):
                put(sheet, row, column, Broken())
            elif value and attributes.get(b"s") in self._percent_styles and kind in (None, b"n"):
                put(sheet, row, column, Percent(float(value[1])))
            elif (
                value and kind in (None, b"n") and (unit := self._money_styles.get(attributes.get(b"s", b"")))
            ):
                sheet.units[row, column] = unit

    def _is_placeholder(self, value: bytes | None, kind: bytes | None) -> bool:
        if value is None:
            return kind not in (b"str", b"inlineStr")
        return value == b"0" and self._calculates_on_load

    @cached_property
    def _calculates_on_load(self) -> bool:
        """Libraries that cannot calculate store 0 for a formula and ask Excel to do so on opening."""
        return bool(re.search(rb'fullCalcOnLoad="(1|true)"', self._index))

    @cached_property
    def _parts(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        return {
            sheet.get("name", ""): posixpath.normpath(targets[value]).lstrip("/")
            for sheet in ElementTree.fromstring(self._index).iterfind(".//{*}sheet")
            for attribute, value in sheet.items()
            if attribute.endswith("}id") and value in targets
        }

    @cached_property
    def _formats(self) -> dict[bytes, str]:
        """The number format of each style. Of those that are built in, only the percentages matter."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = ElementTree.fromstring(self._archive.read("xl/styles.xml"))
        custom = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = {item.get("numFmtId", ""): item.get("formatCode", "") for item in custom}
        codes |= dict.fromkeys(_BUILT_IN_PERCENT_FORMATS, "0%")
        formats = styles.iterfind("{*}cellXfs/{*}xf")
        return {
            b"%d" % number: codes.get(item.get("numFmtId", ""), "") for number, item in enumerate(formats)
        }

    @cached_property
    def _percent_styles(self) -> set[bytes]:
        return {style for style, code in self._formats.items() if is_percent_format(code)}

    @cached_property
    def _money_styles(self) -> dict[bytes, str]:
        return {
            style: unit for style, code in self._formats.items() if code and (unit := unit_of_format(code))
        }


def put(sheet: Sheet, row: int, column: int, cell: object) -> None:
    """Set a cell, even one beyond the last that has a value."""
    if column >= (width := sheet.width):
        for cells in sheet.rows:
            cells.extend([""] * (column + 1 - width))
    width = max(width, column + 1)
    sheet.rows.extend([""] * width for _ in range(row + 1 - len(sheet.rows)))
    sheet.rows[row][column] = cell


def require_extent(last_row: int, last_column: int, place: Place) -> None:
    remedy = f"The sheet reaches {address(last_row, last_column)}: clear any stray cell far from the table."
    limits.require((last_row + 1) * (last_column + 1), limits.SHEET_CELLS, "cells", place, remedy)


def _refuse_far_cells(xml: bytes, place: Place) -> None:
    """calamine fills the whole rectangle, so one cell in a far corner would exhaust the memory."""
    declared = _DIMENSION.search(xml, 0, 4096)
    last_row = re.compile(rb'<row r="(\d+)"').match(xml, max(xml.rfind(b"<row "), 0))
    if declared and last_row and int(last_row[1]) <= int(declared[2]):
        rows, columns = int(declared[2]), column_number(declared[1].decode()) + 1
        if rows * columns <= limits.SHEET_CELLS:
            return
    bottom = right = 0
    for row, column, _, _ in _cells(xml):
        bottom, right = max(bottom, row), max(right, column)
    require_extent(bottom, right, place)


def _cells(xml: bytes) -> Iterator[tuple[int, int, dict[bytes, bytes], bytes]]:
    """Row, column, attributes and content of each cell that has any content."""
    row = column = -1
    for found in _ROW_OR_CELL.finditer(xml):
        attributes = dict(_ATTRIBUTE.findall(found[1] or found[2] or b""))
        if found[1] is not None:
            row, column = int(attributes.get(b"r", row + 2)) - 1, -1
            continue
        column += 1
        if reference := _REFERENCE.fullmatch(attributes.get(b"r", b"")):
            row, column = int(reference[2]) - 1, column_number(reference[1].decode())
        if found[3]:
            yield row, column, attributes, found[3]
