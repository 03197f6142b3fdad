"""A table as a sheet: titled, frozen, filtered, shaded and ready to print."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from io import BytesIO
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.report import style
from rhomolo_mcp.report.content import Column, Table
from rhomolo_mcp.report.excel.rows import Rows, with_rows
from rhomolo_mcp.results.analysis import year_name
from rhomolo_mcp.sheets.write import workbook_in

EXCEL_ROWS = 1_048_576
HEADER_ROW = 4
CONTENTS = "Contents"
A4 = 9
LINE_HEIGHT = 13.5
_TALLEST_ROW = 409
_WIDEST, _WIDEST_LAST = 42, 90
_PAGE_WIDTH = 230  # characters that stay legible across a landscape page
_PRINTED_ROWS_OF_LONG = 40
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": style.NAVY},
    "muted": {"font_color": style.MUTED},
    "strong": {"bold": True, "font_color": style.NAVY},
    "heading": {"bold": True, "font_color": style.NAVY, "bottom": 1, "bottom_color": style.NAVY},
    "panel": {"bold": True, "font_color": style.NAVY, "bg_color": "#F1F4F8", "align": "center"},
    "alarm": {"bold": True, "font_color": style.ALARM},
    "link": {"font_color": style.GAIN, "underline": 1},
    "header": {"bold": True, "font_color": "white", "bg_color": style.NAVY, "text_wrap": True},
    "text": {},
}


class Styles:
    """A workbook's cell formats, each made once, and the `rows` that go into its sheets at the end."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.rows: dict[int, Rows] = {}
        self._made: dict[str, Any] = {}

    def __call__(self, look: str = "text", **more: Any) -> Any:
        key = f"{look}{more}"
        if key not in self._made:
            plain = {"font_name": "Arial", "font_size": 10, "valign": "top"}
            self._made[key] = self.book.add_format(plain | _LOOKS[look] | more)
        return self._made[key]


def styled_workbook(fill: Callable[[Styles], None], properties: Mapping[str, str]) -> Callable[[], bytes]:
    """What finishes the workbook. That is mostly compression, which another core can do."""
    with workbook_in(archive := BytesIO()) as book:
        styles = Styles(book)
        for name, value in properties.items():
            book.set_custom_property(name, value, "text")
        fill(styles)
    return partial(with_rows, archive, styles.rows)


def table_sheet(styles: Styles, name: str, table: Table, alarm: str = "", linked: bool = False) -> Worksheet:
    """Add a table's sheet. Rows past Excel's limit are left out, with a line that says where they are."""
    sheet = styles.book.add_worksheet(name)
    rows = min(len(table), EXCEL_ROWS - HEADER_ROW - 1)
    cut = ""
    if rows < len(table):
        cut = f"Excel holds only the first {rows:,} of {len(table):,} rows; results.parquet has the rest."
    widths = [
        _width(column, decimals, column is table.columns[-1])
        for column, (decimals, _) in zip(table.columns, table.formats, strict=True)
    ]
    for number, width in enumerate(widths):
        sheet.set_column(number, number, width)
    sheet.write(0, 0, table.title, styles("title"))
    sheet.write(1, 0, table.unit, styles("strong"))
    _write_note(styles, sheet, table.note, widths)
    if alarm or cut:
        sheet.write(3, 0, f"{alarm} {cut}".strip(), styles("alarm"))
    elif linked:
        sheet.write_url(3, 0, f"internal:{CONTENTS}!A1", styles("link"), CONTENTS)
    heights = _heights(table, widths, rows)
    # The contents, which all the others link to, get their own links later, cell by cell.
    in_bulk = max(rows - 1, 0) if linked and not table.row_decimals else 0
    write_cells(styles, sheet, table, HEADER_ROW, rows, skip=in_bulk)
    if in_bulk:
        columns = [_shown(column, slice(in_bulk)) for column in table.columns]
        styles.rows[sheet.index] = Rows(HEADER_ROW + 1, columns, heights)
    for row, height in heights.items():
        if not HEADER_ROW < row <= HEADER_ROW + in_bulk:
            sheet.set_row(row, height)
    last = len(widths) - 1
    sheet.autofilter(HEADER_ROW, 0, HEADER_ROW + rows, last)
    sheet.freeze_panes(HEADER_ROW + 1, table.keys)
    sheet.repeat_rows(HEADER_ROW)
    pages = math.ceil(sum(widths) / _PAGE_WIDTH)
    if pages > 1 and table.keys:
        sheet.print_across()
        sheet.repeat_columns(0, table.keys - 1)
    remark = "INCOMPLETE" * bool(alarm)
    if table.long and rows > _PRINTED_ROWS_OF_LONG:
        sheet.print_area(0, 0, HEADER_ROW + _PRINTED_ROWS_OF_LONG, last)
        remark += f" Printed: the first {_PRINTED_ROWS_OF_LONG} of {rows:,} rows"
    set_up_page(sheet, landscape=sum(widths) > 115, pages=(pages, 0), remark=remark)
    return sheet


def write_cells(
    styles: Styles, sheet: Worksheet, table: Table, top: int, rows: int, skip: int = 0, span: int = 0
) -> None:
    """The header at row `top`, the first `rows` rows below it but for `skip`, and their colour scales.

    On a page with a grid of its own, the columns after the first lie `span` apart, and figures shrink to fit.
    """
    places = [0, *range(1, (span or 1) * len(table.columns), span or 1)]
    right = [_holds_numbers(column) and (column.numeric or n > 0) for n, column in enumerate(table.columns)]
    for number, (column, (decimals, _)) in enumerate(zip(table.columns, table.formats, strict=True)):
        # Text keeps its distance from figures to its left.
        indent = int(number > 0 and right[number - 1] and not right[number])
        side: dict[str, Any] = {"align": "right" if right[number] else "left", "indent": indent}
        year = {"num_format": '"Year "0'} if _header(column) != str(column.header) else {}
        sheet.write(top, places[number], column.header, styles("header", **side, **year))
        shown = list(_shown(column, slice(skip, rows)))
        if column.numeric:
            look = styles(num_format=_number_format(decimals), shrink=bool(span))
            shown = [figure if math.isfinite(figure) else None for figure in shown]
        else:
            look = styles(**side, text_wrap=not table.long and column.longest > _WIDEST)
        sheet.write_column(top + 1 + skip, places[number], shown, look)
        for row, own in table.row_decimals.items() if column.numeric else ():
            sheet.write(
                top + 1 + row,
                places[number],
                shown[row],
                styles(num_format=_number_format(own), shrink=bool(span)),
            )
    limits = [limit if c.shaded else None for c, (_, limit) in zip(table.columns, table.formats, strict=True)]
    blocks = [(a + 1, b - 1) for a, b in pairwise([-1, *sorted(table.row_decimals), rows]) if b > a + 1]
    for limit, run in groupby(range(len(limits)), key=limits.__getitem__):
        left, *_, rightmost = [places[number] for number in run] * 2
        for first, last in blocks if limit is not None else ():
            sheet.conditional_format(top + 1 + first, left, top + 1 + last, rightmost, _colour_scale(limit))


def set_up_page(sheet: Worksheet, landscape: bool, pages: tuple[int, int], remark: str = "") -> None:
    """Fit to `pages` wide and tall (0 is any number), with `remark` in the footer."""
    sheet.hide_gridlines(2)
    sheet.set_paper(A4)
    if landscape:
        sheet.set_landscape()
    sheet.fit_to_pages(*pages)
    sheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
    sheet.set_footer(f"&L&8&A&C&8 {remark}&R&8Page &P of &N")


@lru_cache(maxsize=1024)
def height_for(text: str, width: float) -> float:
    """Excel does not grow a merged or a fixed row by itself."""
    lines = sum(math.ceil(len(line) / width) or 1 for line in text.split("\n"))
    return min(lines * LINE_HEIGHT, _TALLEST_ROW)


def write_across(sheet: Worksheet, row: int, last_column: int, text: str, look: Any) -> None:
    if last_column:
        sheet.merge_range(row, 0, row, last_column, "", look)
    sheet.write(row, 0, text, look)


def _write_note(styles: Styles, sheet: Worksheet, note: str, widths: list[float]) -> None:
    """Wrapped within what a screen shows."""
    if note:
        last = min(int(np.searchsorted(np.cumsum(widths), 140)), len(widths) - 1)
        write_across(sheet, 2, last, note, styles("muted", text_wrap=True))
        sheet.set_row(2, height_for(note, sum(widths[: last + 1])))


def _heights(table: Table, widths: list[float], rows: int) -> dict[int, float]:
    """Of the header, and of the rows whose text wraps."""
    sized = list(zip(table.columns, widths, strict=True))
    # A spare line keeps the filter's buttons off the headers.
    tallest = max(
        height_for(str(c.header), width - 2) if len(str(c.header)) > width - 2 else 0 for c, width in sized
    )
    heights = {HEADER_ROW: max(tallest, LINE_HEIGHT) + LINE_HEIGHT}
    wrapped = [(c, width) for c, width in sized if not (c.numeric or table.long) and c.longest > width]
    for row in range(rows) if wrapped else ():
        height = max(height_for(str(column.values[row]), width) for column, width in wrapped)
        if height > LINE_HEIGHT:
            heights[HEADER_ROW + 1 + row] = height
    return heights


def _header(column: Column) -> str:
    """As it shows: a year that is only a count says that it is one."""
    return year_name(column.header).capitalize() if isinstance(column.header, int) else column.header


def _holds_numbers(column: Column) -> bool:
    return column.numeric or all(isinstance(value, int | float) for value in _listed(column.values))


def _listed(values: Any) -> Sequence[Any]:
    return values.tolist() if isinstance(values, np.ndarray) else values


def _shown(column: Column, rows: slice) -> Array | Sequence[Any]:
    """Changes lose the digits that are the solver's tolerance."""
    if not column.numeric:
        return _listed(column.values[rows])
    figures = np.asarray(column.values[rows])
    return figures.round(9) + 0.0 if column.shaded else figures


def _width(column: Column, decimals: int | str | None, last: bool) -> float:
    word = max(map(len, str(column.header).split()), default=0)
    if isinstance(column.header, int):
        word = len(_header(column)) - 1
    if decimals == "scientific":
        return max(word + 3, 11)
    if column.numeric:
        return max(word + 2.5, len(f"-{style.largest(column.values):,.{decimals}f}") + 1.5)
    return min(max(word + 3, column.longest + 3), _WIDEST_LAST if last else _WIDEST)


def _number_format(decimals: int | str | None) -> str:
    if isinstance(decimals, str):
        return "0.0E+00"
    return f"#,##0.{'0' * decimals}" if decimals else "#,##0"


def _colour_scale(limit: Any) -> dict[str, Any]:
    """Centred on zero, and pale enough to read through."""
    ends = {"min": (-limit, "#EC9374"), "mid": (0, "#FFFFFF"), "max": (limit, "#6BACD1")}
    scale: dict[str, Any] = {"type": "3_color_scale"}
    for end, (value, colour) in ends.items():
        scale |= {f"{end}_type": "num", f"{end}_value": value, f"{end}_color": colour}
    return scale
