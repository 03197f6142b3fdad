"""The paper's spatial equilibrium: a scenario's first year with free entry, and its stability."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from rhomolo_mcp.accounts.benchmark import Benchmark
from rhomolo_mcp.analysis.parallel import Workers
from rhomolo_mcp.arrays import Array
from rhomolo_mcp.errors import NoEquilibriumError
from rhomolo_mcp.scenario.scenario import Scenario
from rhomolo_mcp.settings import Settings
from rhomolo_mcp.simulation.economy import Economy
from rhomolo_mcp.simulation.linear_year import SolvedYear
from rhomolo_mcp.simulation.outcome import Outcome, YearCheck
from rhomolo_mcp.simulation.run import simulate
from rhomolo_mcp.simulation.stability import FIRM_STOCKS, FIRMS, Entry, Mode, Yearly
from rhomolo_mcp.threads import one_thread

# Gradual entry cannot start from no firms at all.
FEWEST_FIRMS = 1e-6


@dataclass(frozen=True, eq=False)
class SpatialEquilibrium:
    """`entry` has the modes of profit's response to entry, `yearly` those of the scenario's entry rule, which
    `settings` holds, and then one in which assets move too. Both are empty if no equilibrium was found."""

    outcome: Outcome
    settings: Settings
    entry: list[Mode]
    yearly: list[Mode]

    @property
    def stable(self) -> bool:
        return bool(self.entry) and all(mode.stable for mode in (*self.entry, *self.yearly))

    @property
    def firms_stable(self) -> bool:
        return bool(self.entry) and all(
            mode.stable or mode.with_assets for mode in (*self.entry, *self.yearly)
        )


def with_free_entry(benchmark: Benchmark, scenario: Scenario) -> Economy:
    """The scenario's first year, in which firms enter until profit is zero."""
    settings = {**scenario.settings, "years": 1, "entry": "gradual", "entry_speed": 1.0}
    return Economy(benchmark, replace(scenario, settings=settings))


def with_targets_held(benchmark: Benchmark, scenario: Scenario) -> Scenario:
    """Instruments stay at the sizes that meet the targets, or they would undo every disturbance."""
    if not scenario.targets:
        return scenario
    economy = with_free_entry(benchmark, scenario)
    return scenario.holding([size for _ in economy.walk("With free entry") for size in economy.sizes_found()])


def spatial_equilibrium(
    benchmark: Benchmark, scenario: Scenario, count: int, solver: str, pathampl: str | None
) -> SpatialEquilibrium:
    """Solve the scenario `with_free_entry`, and find `count` modes of each kind."""
    found: list[SolvedYear] = []

    def look(solved: Economy, _: YearCheck) -> None:
        if solved is economy:
            found.append(SolvedYear.of(economy))

    with Workers(len(benchmark.regions)) as workers:
        workers.prepare(__name__, "scipy.sparse.linalg")
        economy = with_free_entry(benchmark, scenario)
        economy.use_solver(solver, pathampl)
        outcome, settings = simulate(economy, observer=look), benchmark.settings(scenario.settings)
        if not outcome.record.complete:
            record = replace(outcome.record, failure=outcome.record.failure + _benchmark_advice(economy))
            return SpatialEquilibrium(replace(outcome, record=record), settings, [], [])
        found[0].restore(economy.problem)
        year: Callable[[], Yearly | None] = partial(_yearly_from, economy.problem.point, benchmark, scenario)
        year = year if workers.count else cache(year)
        # This search takes as long as the other two together.
        of_firms = workers.start(partial(_search, year, partial(Yearly.modes, count=count)))
        with one_thread():
            entry = Entry(economy.problem).modes(count)
            assets, firms = _search(year, Yearly.asset_modes), of_firms()
    if firms is None or assets is None:
        what = "modes" if firms is None else "test of assets"
        warning = f"The entry rule could not be solved near this equilibrium, so it has no yearly {what}."
        outcome = replace(
            outcome, record=replace(outcome.record, warnings=(*outcome.record.warnings, warning))
        )
    # Where firms are unstable, they also lead the modes that have assets.
    yearly = [*firms, *(assets or [] if all(mode.stable for mode in firms) else [])] if firms else []
    return SpatialEquilibrium(outcome, settings, entry, yearly)


def _search(year: Callable[[], Yearly | None], find: Callable[[Yearly], list[Mode]]) -> list[Mode] | None:
    with suppress(NoEquilibriumError):
        if solved := year():
            return find(solved)
    return None


def _yearly_from(equilibrium: Array, benchmark: Benchmark, scenario: Scenario) -> Yearly | None:
    with suppress(NoEquilibriumError):
        return Yearly(_opening_at(equilibrium, benchmark, scenario))
    return None


def _opening_at(equilibrium: Array, benchmark: Benchmark, scenario: Scenario) -> Economy:
    """The scenario's first year, solved under its own entry rule from the equilibrium's numbers of firms."""
    economy = Economy(benchmark, scenario)
    problem, point = economy.problem, equilibrium.copy()
    for name, stock in zip(FIRMS, FIRM_STOCKS, strict=True):
        span = problem.span(name)
        point[span] = np.maximum(point[span], FEWEST_FIRMS)
        problem.update({stock: point[span].reshape(problem.program.shape(name))})
    problem.point = point
    economy.open_year()
    economy.solve()
    return economy


def _benchmark_advice(economy: Economy) -> str:
    """An unstable benchmark is the usual reason why there is no equilibrium near it."""
    twin, benchmark = economy.without_policy(), economy.benchmark
    try:
        mode = Entry(twin.problem).modes(1)[0]
    except NoEquilibriumError:
        return ""
    return (not mode.stable) * (
        f"\nThe benchmark itself is unstable: 1% more firms raise profit by {mode.eigenvalue.real:.2f}% of "
        f"the fixed cost, in a mode of {mode.describe(benchmark.sector_codes, benchmark.region_codes)}."
    )
