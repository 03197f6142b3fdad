"""A report as one HTML file that works offline."""

import json
import re
from collections.abc import Mapping
from html import escape
from importlib.util import find_spec
from pathlib import Path
from string import Template
from typing import Any

from rhomolo_mcp.errors import RhomoloError
from rhomolo_mcp.files import write_whole
from rhomolo_mcp.report.content import Report, Table
from rhomolo_mcp.report.html.figures import figure
from rhomolo_mcp.report.html.markup import ROWS_SHOWN, asset, paragraphs, table_markup
from rhomolo_mcp.report.html.svg import map_figure


def write_page(report: Report, path: Path, explorer: Mapping[str, Any] | None = None) -> None:
    write_whole(page_of(report, explorer), path)


def page_of(report: Report, explorer: Mapping[str, Any] | None = None) -> bytes:
    """`explorer` is the data of the map and what goes with it."""
    data = {"figures": [figure(chart) for chart in report.charts], "explorer": explorer}
    page = Template(asset("page.html")).substitute(
        title=escape(report.title),
        style=asset("page.css"),
        header=paragraphs([report.description]) + paragraphs([report.subtitle], "muted"),
        alarm=paragraphs([report.alarm], "alarm"),
        sentences=paragraphs(report.sentences)
        + paragraphs((f"Warning: {w}" for w in report.warnings), "warning"),
        headline=_headline(report.headline),
        explorer=asset("explorer.html") if explorer else "",
        maps="".join(map_figure(one, 560, 540) for one in report.maps),
        tables="".join(map(_folded, report.tables)),
        notes=paragraphs(report.notes),
        # With no "<" in it, no label can close the script element.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script=asset("page.js") + (asset("explorer.js") if explorer else ""),
    )
    before, after = page.encode(errors="replace").split(b"<!-- library -->")
    library = _plotly() if report.charts or explorer else b""
    return b"".join([before, b"<script>", library, b"</script>", after])


def _plotly() -> bytes:
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise RhomoloError("The page needs the package plotly: pip install plotly")
    folder = Path(spec.origin).parent
    return re.sub(
        rb"</(?=[sS][cC][rR][iI][pP][tT])", rb"<\\/", (folder / "package_data" / "plotly.min.js").read_bytes()
    )


def _headline(table: Table | None) -> str:
    if table is None:
        return ""
    return f"<h3>{escape(table.title)}</h3>{paragraphs([table.unit], 'muted')}{table_markup(table)}"


def _folded(table: Table) -> str:
    cut = f"These are the first {ROWS_SHOWN} of {len(table):,} rows; the workbook has more."
    about = paragraphs([table.unit, table.note, cut * (len(table) > ROWS_SHOWN)], "muted")
    return f"<details><summary>{escape(table.title)}</summary>{about}{table_markup(table)}</details>"
