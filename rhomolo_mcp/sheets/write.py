"""Writing workbooks: atomically, the same bytes each time, and with text kept as text."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from rhomolo_mcp.files import atomic

HEADER = {"bold": True, "bg_color": "#DDE5F0", "bottom": 1}
_CREATED = datetime(2000, 1, 1, tzinfo=UTC)


class _TextSheet(Worksheet):
    """A sheet on which `write` never takes a string for a formula, a link or markup."""

    def __init__(self) -> None:
        super().__init__()
        self.add_write_handler(str, _write_text)


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Any = None) -> int:
    if not text:
        return sheet.write_blank(row, column, None, style)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy such a string into the file as XML.
        text += " "
    return sheet.write_string(row, column, text, style)


@contextmanager
def workbook(path: Path, *, constant_memory: bool = False) -> Iterator[Workbook]:
    """As `workbook_in`, for a file, which is replaced only once the workbook is whole."""
    # In memory, so that a full disk cannot leave a half-closed archive, which fails again when collected.
    archive = io.BytesIO()
    with atomic(path) as temporary:
        try:
            with workbook_in(archive, constant_memory) as book:
                yield book
        except FileCreateError as error:
            cause = error.args[0]
            raise OSError(cause.errno, cause.strerror, str(path)) from None
        temporary.write_bytes(archive.getbuffer())


@contextmanager
def workbook_in(archive: io.BytesIO, constant_memory: bool = False) -> Iterator[Workbook]:
    """A new XlsxWriter workbook.

    Strings stay text, so formulas need `write_formula`. NaN and infinity become error values. With
    `constant_memory`, rows must be written in order.
    """
    options: dict[str, object] = {
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "nan_inf_to_errors": True,
        "constant_memory": constant_memory,
        "in_memory": not constant_memory,
    }
    with ExitStack() as stack:
        if constant_memory:
            options["tmpdir"] = stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
        book = Workbook(archive, options)
        stack.callback(_close_sheets, book)
        book.worksheet_class = _TextSheet
        book.set_properties({"created": _CREATED})
        yield book
        book.close()


def _close_sheets(book: Workbook) -> None:
    """After a failure, their temporary files are still open."""
    for sheet in book.worksheets():
        for file in filter(None, (sheet.row_data_fh, sheet.fh)):
            with suppress(OSError):
                file.close()


def write_table(
    book: Workbook, name: str, columns: Sequence[str], rows: Iterable[Sequence[object]]
) -> Worksheet:
    """Add a sheet with a frozen header and columns wide enough to read. None is a blank."""
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, columns, book.add_format(HEADER))
    widths = [len(column) for column in columns]
    for number, row in enumerate(rows, start=1):
        sheet.write_row(number, 0, row)
        for column, cell in enumerate(row):
            widths[column] = max(widths[column], len(cell) if isinstance(cell, str) else 10)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width + 3, 110))
    sheet.freeze_panes(1, 0)
    return sheet
