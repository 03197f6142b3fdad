"""Which parts of a report go into its workbook and which into its page."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from rhomolo_mcp.files import write_whole
from rhomolo_mcp.report.charts import indicator_map, run_charts
from rhomolo_mcp.report.comparison_report import comparison_report
from rhomolo_mcp.report.excel.workbook import begin_workbook, write_workbook
from rhomolo_mcp.report.html.explorer import explorer_data, panel_atlas
from rhomolo_mcp.report.html.page import page_of, write_page
from rhomolo_mcp.report.map.atlas import atlas_of
from rhomolo_mcp.report.map.boundaries import Boundaries
from rhomolo_mcp.report.run_report import page_tables, run_report
from rhomolo_mcp.results.analysis import Analysis
from rhomolo_mcp.results.comparison import Panel

REPORTS = ("report.xlsx", "report.html")
# A file's name, and what writes it to a path.
Document = tuple[str, Callable[[Path], None]]


def run_documents(a: Analysis, boundaries: Boundaries | None, detail: bool) -> Iterator[Document]:
    report = run_report(a, detail)
    atlas = atlas_of(a.record.regions, boundaries, a.record.merged) if a.years else None
    maps = [indicator_map(a, "gdp", atlas)] if atlas and len(atlas.regions) > 1 else []
    with ThreadPoolExecutor(1) as other_core:
        workbook = other_core.submit(begin_workbook(replace(report, maps=maps)))
        yield REPORTS[0], lambda path: write_whole(workbook.result(), path)
        explorer = explorer_data(Panel({a.record.scenario: a}), atlas) if a.years else None
        charts = run_charts(a, beside_map=True) if a.years else []
        page = page_of(replace(report, charts=charts, tables=page_tables(a)), explorer)
        yield REPORTS[1], partial(write_whole, page)


def comparison_documents(panel: Panel, boundaries: Boundaries | None) -> Iterator[Document]:
    report, explorer = comparison_report(panel), explorer_data(panel, panel_atlas(panel, boundaries))
    yield "comparison.xlsx", partial(write_workbook, report)
    tables = [table for table in report.tables if table.name in ("Assumptions", "Definitions", "Runs")]
    charts = [chart for chart in report.charts[1:] if chart.kind != "bars"]
    page = replace(report, charts=charts, tables=tables)
    yield "comparison.html", partial(write_page, page, explorer=explorer)
