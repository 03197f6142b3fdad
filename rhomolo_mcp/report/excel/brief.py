"""A brief as a workbook: a sheet for each of its two pages."""

from functools import partial
from pathlib import Path

from rhomolo_mcp.files import write_whole
from rhomolo_mcp.report.content import Brief, Section
from rhomolo_mcp.report.excel.flow import ChartData, Flow
from rhomolo_mcp.report.excel.tables import Styles, styled_workbook
from rhomolo_mcp.report.map.region_map import RegionMap

_SHEETS = ("Brief", "Brief, page 2")
# In pixels: each page's first column, which on the second holds the map.
_FIRST_COLUMNS, _MAP_HEIGHT, _CHART_HEIGHT = (180, 354), 290, 220
_COLUMNS = 12


def write_brief_workbook(brief: Brief, path: Path) -> None:
    finish = styled_workbook(partial(_fill, brief), brief.properties)
    write_whole(finish(), path)


def _fill(brief: Brief, styles: Styles) -> None:
    sheets = [styles.book.add_worksheet(name) for name in _SHEETS]
    data = ChartData(styles, brief.alarm)
    data.sheet.hide()
    first, second = (
        Flow(styles, sheet, width, _COLUMNS, data)
        for sheet, width in zip(sheets, _FIRST_COLUMNS, strict=True)
    )
    first.paragraph(brief.title, "title", size=18)
    first.paragraph(brief.subtitle, "muted", size=9)
    first.paragraph(brief.alarm, "alarm")
    first.paragraph(brief.opening, "strong", size=11)
    first.paragraph("   |   ".join(f"{value} {what}" for value, what in brief.figures), "panel", size=9)
    first.paragraph("\n".join(brief.warnings), "alarm", size=8)
    second.paragraph(f"{brief.title}, continued", "muted", size=9)
    second.paragraph(brief.alarm, "alarm")
    for flow, page in zip((first, second), brief.pages, strict=True):
        for section in page:
            _section(flow, section)
    second.gap()
    second.paragraph(" ".join(brief.notes), "muted", size=8)
    for flow in (first, second):
        flow.fit_to_one_page(brief.alarm)


def _section(flow: Flow, section: Section) -> None:
    flow.gap()
    flow.paragraph(section.title, "heading", size=12)
    text = "\n".join(f"• {one}" if section.listed else one for one in section.sentences)
    if isinstance(section.figure, RegionMap):
        flow.map(section.figure, _MAP_HEIGHT, text=text)
        return
    flow.paragraph(text, "text")
    for table in section.tables:
        flow.table(table, span=_COLUMNS // max(len(table.columns) - 1, 3))
    if section.figure:
        flow.charts([section.figure], _CHART_HEIGHT)
