"""A report as a workbook: a one-page summary, a contents sheet, and a sheet for each table."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from xlsxwriter.utility import quote_sheetname
from xlsxwriter.worksheet import Worksheet

from rhomolo_mcp.files import write_whole
from rhomolo_mcp.report.content import Report, Table, columns_of
from rhomolo_mcp.report.excel.flow import CHART_DATA, ChartData, Flow
from rhomolo_mcp.report.excel.maps import maps_sheet
from rhomolo_mcp.report.excel.tables import (
    CONTENTS,
    HEADER_ROW,
    Styles,
    styled_workbook,
    table_sheet,
)
from rhomolo_mcp.sheets.names import safe_sheet_name

SUMMARY, MAPS = "Summary", "Maps"
_CHARTS_SHOWN, _WARNINGS_SHOWN = 5, 3
_LONGEST_REMARK = 600
# In pixels.
_FIRST_COLUMN, _MAP_COLUMN, _MAP_HEIGHT, _CHART_HEIGHT, _BARS_HEIGHT = 240, 384, 400, 270, 210


def write_workbook(report: Report, path: Path) -> None:
    finish = begin_workbook(report)
    write_whole(finish(), path)


def begin_workbook(report: Report) -> Callable[[], bytes]:
    return styled_workbook(partial(_fill, report), report.properties)


def _fill(report: Report, styles: Styles) -> None:
    summary = styles.book.add_worksheet(SUMMARY)
    names = [SUMMARY, CONTENTS, CHART_DATA, MAPS]
    for table in report.tables:
        names.append(safe_sheet_name(table.name, names))
    _contents(styles, report, names[4:])
    if len(report.maps) > 1:
        maps_sheet(styles, MAPS, report.maps, report.alarm)
    for name, table in zip(names[4:], report.tables, strict=True):
        table_sheet(styles, name, table, report.alarm, linked=True)
    _summary(styles, summary, report)


def _contents(styles: Styles, report: Report, names: Sequence[str]) -> None:
    rows = [(SUMMARY, "The headline figures and charts, on one page", "")]
    rows += [(MAPS, "Every map", "")] * (len(report.maps) > 1)
    rows += [(name, table.title, table.unit) for name, table in zip(names, report.tables, strict=True)]
    rows += [(CHART_DATA, "The numbers behind the summary's charts", "")] * bool(report.charts)
    table = Table(
        CONTENTS, report.title, CONTENTS, columns_of(["Sheet", "What it shows", "Unit"], rows), keys=0
    )
    sheet = table_sheet(styles, CONTENTS, table, report.alarm)
    for row, (name, _, _) in enumerate(rows, HEADER_ROW + 1):
        sheet.write_url(row, 0, f"internal:{quote_sheetname(name)}!A1", styles("link"), name)


def _summary(styles: Styles, sheet: Worksheet, report: Report) -> None:
    columns = len(report.headline.columns) - 1 if report.headline else 1
    data = ChartData(styles, report.alarm) if report.charts else None
    flow = Flow(styles, sheet, _MAP_COLUMN if report.maps else _FIRST_COLUMN, columns, data)
    flow.paragraph(report.title, "title", size=18)
    flow.paragraph(_clipped(report.description), "text")
    flow.paragraph(report.subtitle, "muted")
    flow.paragraph(report.alarm, "alarm", size=12)
    flow.gap()
    first, *rest = report.sentences or [""]
    flow.paragraph(first, "strong", size=11)
    # In one cell, since the height of wrapped text can only be guessed, and the spare room adds up.
    flow.paragraph("\n".join(f"• {sentence}" for sentence in rest), "text")
    for warning in report.warnings[:_WARNINGS_SHOWN]:
        flow.paragraph(f"Warning: {_clipped(warning)}", "alarm")
    if (more := len(report.warnings) - _WARNINGS_SHOWN) > 0:
        flow.paragraph(f"The sheets behind this one list {more} more.", "alarm")
    flow.gap()
    narrow = [chart for chart in report.charts if chart.kind != "bars"]
    if report.maps:
        flow.map(report.maps[0], _MAP_HEIGHT, narrow[:2])
    else:
        flow.charts(narrow[:2], _CHART_HEIGHT)
    for chart in [chart for chart in report.charts if chart.kind == "bars"][
        : _CHARTS_SHOWN - len(narrow[:4])
    ]:
        flow.charts([chart], _BARS_HEIGHT)
    if report.headline:
        flow.paragraph(f"{report.headline.title} ({report.headline.unit})", "strong")
        flow.table(report.headline)
    flow.charts(narrow[2:4], _CHART_HEIGHT)
    for note in report.notes:
        flow.paragraph(_clipped(note), "muted", size=8)
    sheet.write_url(flow.row, 0, f"internal:{CONTENTS}!A1", styles("link"), "All the tables")
    flow.fit_to_one_page(report.alarm)


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_REMARK else f"{text[:_LONGEST_REMARK]}… (in full on a later sheet)"
