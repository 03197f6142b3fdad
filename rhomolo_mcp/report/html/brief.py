"""A brief as a page that prints on two sheets of A4. It has no script."""

from html import escape
from pathlib import Path
from string import Template

from rhomolo_mcp.files import write_whole
from rhomolo_mcp.report.content import Brief, Chart, Section
from rhomolo_mcp.report.html.markup import asset, paragraphs, table_markup
from rhomolo_mcp.report.html.svg import chart_figure, map_figure

_CHART, _MAP = (280, 185), (330, 270)


def write_brief_page(brief: Brief, path: Path) -> None:
    first, second = ("".join(map(_section, page)) for page in brief.pages)
    page = Template(asset("brief.html")).substitute(
        title=escape(brief.title),
        style=asset("brief.css"),
        subtitle=escape(brief.subtitle),
        alarm=paragraphs([brief.alarm], "alarm"),
        opening=escape(brief.opening),
        figures="".join(f"<div><b>{escape(value)}</b>{escape(what)}</div>" for value, what in brief.figures),
        warnings=paragraphs(brief.warnings, "warning"),
        first=first,
        second=second,
        notes=escape(" ".join(brief.notes)),
    )
    write_whole(page.encode(errors="replace"), path)


def _section(section: Section) -> str:
    text = paragraphs(section.sentences)
    if section.listed:
        text = f"<ul>{''.join(f'<li>{escape(one)}</li>' for one in section.sentences)}</ul>"
    tables = "".join(table_markup(table, shaded=True) for table in section.tables)
    body = f'{text}<div class="tables">{tables}</div>'
    if isinstance(section.figure, Chart):
        body = f'<div class="with-chart"><div>{body}</div>{chart_figure(section.figure, *_CHART)}</div>'
    elif section.figure:
        body = f'<div class="with-map">{map_figure(section.figure, *_MAP)}<div>{body}</div></div>'
    return f"<section><h2>{escape(section.title)}</h2>{body}</section>"
