"""A decomposition as Python's tables and figures, and as files."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rhomolo_mcp.analysis.decompose.contributions import (
    Accuracy,
    Contributions,
)
from rhomolo_mcp.analysis.decompose.report import (
    Parts,
    contributions_report,
    long_tables,
)
from rhomolo_mcp.analysis.reported import Reported
from rhomolo_mcp.errors import Fault, InputError, suggestion
from rhomolo_mcp.files import FilePath, write_whole
from rhomolo_mcp.folders import one_command
from rhomolo_mcp.report.excel.workbook import begin_workbook
from rhomolo_mcp.report.html import figures
from rhomolo_mcp.report.html.page import page_of
from rhomolo_mcp.report.notebook import by_code, to_plotly
from rhomolo_mcp.report.outputs import write_or_rename
from rhomolo_mcp.report.results import Results
from rhomolo_mcp.results import parquet_tables
from rhomolo_mcp.results.store import RESULTS

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

_OWN = ("contributions.parquet", "contributions.xlsx", "contributions.html")
FILES = (*_OWN, RESULTS)


class Decomposition(Reported):
    """The contributions of groups of shocks. `decompose` makes one; `results` is the run itself."""

    def __init__(self, found: Contributions) -> None:
        self._found, self._parts = found, Parts(found)
        self._report = contributions_report(self._parts)
        self.results = Results(found.outcome)

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the groups of shocks."""
        return self._found.groups

    @property
    def accuracy(self) -> Accuracy:
        """The error of the integration in each result, before any remainder was shared."""
        return self._found.accuracy

    def table(self, *variables: str) -> pd.DataFrame:
        """The rows of contributions.parquet for these variables, or for all.

        Args:
            *variables: Names of series, such as `gdp`; by default all.
        """
        known = self._found.series
        if unknown := [name for name in variables if name not in known]:
            raise InputError(Fault(f"'{n}' is not a variable.", remedy=suggestion(n, known)) for n in unknown)
        return parquet_tables.plain(long_tables(self._found, variables)).to_pandas()

    def indicator(self, name: str = "gdp", by: str = "country", year: int | None = None) -> pd.DataFrame:
        """In percentage points: a row for each area, a column for the whole and for each group.

        Args:
            name: The indicator.
        """
        position = self._parts.analysis.position_or_end(year)
        return by_code(self._parts.by_area(name, [by], position))

    def spillovers(self) -> pd.DataFrame:
        """In money: the GDP that each country (row) gains over the run from the policy in each (column)."""
        if self._found.by != "country":
            raise InputError("Spillovers need a decomposition with by='country'.")
        return by_code(self._parts.gain_table("Spillovers", ["country"]))[list(self.groups)]

    def plot(self, indicator: str = "gdp", area: str = "total") -> Figure:
        """An area's path, as a stack of the groups' parts."""
        return to_plotly(figures.figure(self._parts.chart(indicator, self._parts.areas.find(area))))

    @one_command()
    def write(self, folder: FilePath) -> list[Path]:
        """Write contributions.parquet, .xlsx and .html and results.parquet, and return their paths."""
        found = self._found
        about = {"by": found.by, "groups": found.groups, "accuracy": asdict(found.accuracy)}

        def write_table(path: Path) -> None:
            parquet_tables.write_tables(long_tables(found), found.outcome.record, about, path)

        table, workbook, page = (Path(folder, name) for name in _OWN)
        with ThreadPoolExecutor(1) as other_core:
            reports = other_core.submit(lambda: (begin_workbook(self._report)(), page_of(self._report)))
            own = [write_or_rename(table, write_table)]
        for path, content in zip((workbook, page), reports.result(), strict=True):
            own.append(write_or_rename(path, partial(write_whole, content)))
        return [*own, *self.results.write(folder, reports=False)]
