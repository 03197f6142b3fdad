"""`returns`: the gains along a scenario's path, and how far their rankings depend on the assumptions."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial

import numpy as np

from rhomolo_mcp.accounts.benchmark import Benchmark
from rhomolo_mcp.analysis.parallel import Workers
from rhomolo_mcp.analysis.returns.adjoint import Trail, follow, with_parts_at_home
from rhomolo_mcp.analysis.returns.objective import Objective, objective_faults
from rhomolo_mcp.analysis.returns.rankings import (
    DRAWS,
    Rankings,
    design_of,
    drawn,
    gains_at_rest,
    gains_on_path,
    unless_unsolved,
)
from rhomolo_mcp.arrays import Array
from rhomolo_mcp.errors import InputError
from rhomolo_mcp.results.analysis import Analysis, position_among
from rhomolo_mcp.scenario.instruments import FIELDS
from rhomolo_mcp.scenario.scenario import Scenario
from rhomolo_mcp.simulation.economy import Economy
from rhomolo_mcp.simulation.run import before_solving

Tell = Callable[[str], object]


@dataclass(frozen=True)
class Question:
    """What both commands ask. `pinned` are settings given by hand, which the draws leave alone."""

    objective: str = "gdp"
    area: str | None = None
    discount_rate: float | None = None
    draws: int = DRAWS
    seed: int = 0
    pinned: Collection[str] = ()

    def aim(self, economy: Economy) -> Objective:
        """The objective as far as the benchmark tells it. A wrong one is thus refused before the run."""
        if faults := objective_faults(self.objective, economy):
            raise InputError(faults)
        unsolved = Analysis(before_solving(economy), discount_rate=self.discount_rate)
        return Objective.of(unsolved, self.objective, self.area)

    def follow(self, economy: Economy) -> tuple[Analysis, Objective, Trail]:
        """For a question that `aim` has accepted."""
        outcome, trail = follow(economy)
        a = Analysis(outcome, discount_rate=self.discount_rate)
        return a, Objective.of(a, self.objective, self.area), trail


@dataclass(frozen=True, eq=False)
class Gains:
    """`gain` and `at_home` are (field, year, region). The rankings are for money spent at `position`."""

    analysis: Analysis
    objective: Objective
    gain: Array
    at_home: Array
    position: int
    rankings: Rankings


def find_gains(
    benchmark: Benchmark,
    scenario: Scenario,
    question: Question,
    year: int | None = None,
    full_draws: bool = False,
    tell: Tell = lambda stage: None,
) -> Gains:
    """Unless `full_draws`, a draw moves the gains by as much as it moves them without any policy."""
    # Targets change how the economy answers, which a run without them cannot show.
    economy, full_draws = Economy(benchmark, scenario), full_draws or bool(scenario.targets)
    design = design_of(benchmark, economy.scenario, question.draws, question.seed, question.pinned)
    objective, position = question.aim(economy), 0 if year is None else position_among(economy.years, year)
    with Workers(len(benchmark.regions)) as workers:
        method = gains_on_path if full_draws else gains_at_rest
        if design:
            workers.prepare(method.__module__)
        points = [*design.points, *[{}] * (not full_draws)] if design else []
        works = [partial(method, benchmark, drawn(scenario, p), objective, position) for p in points]
        # This process has the run and the way back to go first, which take as long as a dozen quick draws.
        collect = workers.share([partial(unless_unsolved, w) for w in works], busy=2 if full_draws else 11)
        a, objective, trail = question.follow(economy)
        tell("Solved the scenario")
        gain, at_home = with_parts_at_home(trail, objective)
        tell("Went back through the years")
        draws, own = collect(), gain[:, position]
    if design and not full_draws:
        centre = draws.pop()
        draws = [None if each is None or centre is None else own + each - centre for each in draws]
    rankings = Rankings.of(own, spread_of_money(a), draws, design, full_draws)
    return Gains(a, objective, gain, at_home, position, rankings)


def spent_by_region(a: Analysis) -> Array:
    spending = filter(None, (a.outcome.series.get(f"spending_{field}") for field in FIELDS))
    added = [(series.value - series.baseline).sum(axis=0) for series in spending]
    return np.sum([np.zeros(len(a.record.regions)), *added], axis=0).clip(0)


def spread_of_money(a: Analysis) -> Array:
    """Weights by region: the scenario's spending, or GDP if it has none."""
    spent = spent_by_region(a)
    return spent if spent.any() else np.asarray(a.outcome.series["gdp"].baseline[0])
