"""The spatial equilibrium with its stability, and the forces of agglomeration and dispersion."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rhomolo_mcp.accounts.benchmark import Benchmark
from rhomolo_mcp.analysis.reported import Reported, parquet, write_files
from rhomolo_mcp.analysis.spatial.equilibrium import (
    SpatialEquilibrium,
    spatial_equilibrium,
    with_free_entry,
    with_targets_held,
)
from rhomolo_mcp.analysis.spatial.equilibrium_report import equilibrium_report, stability_rows
from rhomolo_mcp.analysis.spatial.forces import Progress, forces_at_equilibrium, mean_cost, sweep_costs
from rhomolo_mcp.analysis.spatial.forces_report import ForcesReport
from rhomolo_mcp.errors import Fault, InputError, suggestion
from rhomolo_mcp.files import FilePath
from rhomolo_mcp.folders import one_command
from rhomolo_mcp.report.excel.workbook import write_workbook
from rhomolo_mcp.report.html.explorer import explorer_data
from rhomolo_mcp.report.html.page import write_page
from rhomolo_mcp.report.outputs import write_outputs
from rhomolo_mcp.report.results import Results
from rhomolo_mcp.results.analysis import Analysis
from rhomolo_mcp.results.comparison import Panel
from rhomolo_mcp.results.parquet_tables import plain
from rhomolo_mcp.results.store import RESULTS
from rhomolo_mcp.scenario.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

MODES, MOST_MODES = 6, 100
# By default, a sweep goes from no transport cost to about four times the benchmark's.
SWEEP_STEPS, SWEEP_REACH = 24, 4


def find_equilibrium(
    benchmark: Benchmark, scenario: Scenario, modes: int, solver: str, pathampl: str | None
) -> Equilibrium:
    if modes not in range(1, MOST_MODES + 1):
        raise InputError(
            Fault(f"modes cannot be {modes}.", remedy=f"Give a whole number from 1 to {MOST_MODES}.")
        )
    scenario = with_targets_held(benchmark, scenario)
    return Equilibrium(spatial_equilibrium(benchmark, scenario, int(modes), solver, pathampl))


def find_forces(
    benchmark: Benchmark,
    scenario: Scenario,
    sector: str | None,
    costs: list[float],
    progress: Progress = lambda: None,
) -> Forces:
    """`progress` is called once for each region and each cost."""
    if sector not in (None, *benchmark.sector_codes):
        remedy = suggestion(str(sector), benchmark.sector_codes)
        raise InputError(Fault(f"The benchmark has no sector '{sector}'.", remedy=remedy))
    scenario = with_targets_held(benchmark, scenario)
    if not scenario.sources and not scenario.shocks and not scenario.spending:
        # The forces of a benchmark need no policy, so its absence is nothing to warn of.
        scenario = replace(scenario, warnings=())
    outcome, found = forces_at_equilibrium(with_free_entry(benchmark, scenario), sector, progress)
    swept = sweep_costs(with_free_entry(benchmark, scenario), costs, sector, progress) if costs else None
    return Forces(ForcesReport(Analysis(outcome), found, sector, swept))


def costs_to_sweep(benchmark: Benchmark, sweep: bool | Iterable[float]) -> list[float]:
    if sweep is False:
        return []
    step = max(1, round(SWEEP_REACH * mean_cost(benchmark) / SWEEP_STEPS))
    try:
        costs = sorted(set(map(float, range(0, step * SWEEP_STEPS + 1, step) if sweep is True else sweep)))
    except (TypeError, ValueError):
        costs = []
    if isinstance(sweep, str) or not costs or not all(0 <= cost < math.inf for cost in costs):
        raise InputError(
            Fault("These are no transport costs to sweep.", remedy="Give per cents of 0 or more.")
        )
    return costs


class Equilibrium(Reported):
    """A spatial equilibrium. `equilibrium` makes one; `results` holds N*, A* and all else, as a run's do."""

    FILES = (RESULTS, "stability.parquet", "equilibrium.xlsx", "equilibrium.html")

    def __init__(self, found: SpatialEquilibrium) -> None:
        self._found, self._analysis = found, Analysis(found.outcome)
        self._report = equilibrium_report(found, self._analysis)
        self.results = Results(found.outcome)

    @property
    def stable(self) -> bool:
        """Whether every mode dies away, of entry and from year to year, assets included."""
        return self._found.stable

    @property
    def firms_stable(self) -> bool:
        """The same while assets are held: whether firms stay where they are."""
        return self._found.firms_stable

    def table(self) -> pd.DataFrame:
        """The rows of stability.parquet: each mode's eigenvalue, and every cell's share of the mode."""
        return plain(stability_rows(self._found)).to_pandas()

    @one_command()
    def write(self, folder: FilePath) -> list[Path]:
        """Write results.parquet, stability.parquet, equilibrium.xlsx and .html, and return their paths."""
        a = self._analysis
        explorer = explorer_data(Panel({a.record.scenario: a})) if a.years else None
        writers = (
            parquet(stability_rows(self._found), a, stable=self.stable) if a.years else None,
            partial(write_workbook, self._report),
            partial(write_page, self._report, explorer=explorer),
        )
        return write_outputs(a.outcome, folder, reports=False) + write_files(folder, self.FILES[1:], writers)


class Forces(Reported):
    """The forces of agglomeration and dispersion. `forces` makes one."""

    FILES = ("forces.parquet", "trade_cost.parquet", "forces.xlsx", "forces.html")

    def __init__(self, content: ForcesReport) -> None:
        self._content, self._report = content, content.report()
        self.warnings = tuple(self._report.warnings)

    def table(self) -> pd.DataFrame:
        """The rows of forces.parquet: a column for each force, by region, kind of firm and sector."""
        return self._content.rows().to_pandas()

    @property
    def agglomeration(self) -> list[tuple[float, float]]:
        """The ranges of the swept transport costs, in per cent, in which agglomeration takes over."""
        if self._content.sweep is None:
            raise InputError("No transport costs were swept. Pass sweep=True.")
        return self._content.sweep.agglomeration

    def write(self, folder: FilePath) -> list[Path]:
        """Write forces.parquet, .xlsx and .html, and trade_cost.parquet after a sweep; return their paths."""
        content, a = self._content, self._content.a
        writers = (
            parquet([content.rows()], a, sector=content.sector),
            parquet(content.sweep_rows(content.sweep), a, sector=content.sector) if content.sweep else None,
            partial(write_workbook, self._report),
            partial(write_page, self._report),
        )
        return write_files(folder, self.FILES, writers)
