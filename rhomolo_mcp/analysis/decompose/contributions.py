"""Each group's contribution to every result: its slope, integrated as all shocks grow together from zero."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from rhomolo_mcp.accounts.benchmark import Benchmark
from rhomolo_mcp.analysis.decompose.passes import Pass, Values, slacks_of
from rhomolo_mcp.analysis.decompose.quadrature import Planner
from rhomolo_mcp.analysis.decompose.scaled_runs import Layout, ScaledRuns
from rhomolo_mcp.analysis.parallel import Workers
from rhomolo_mcp.arrays import Array, ratio
from rhomolo_mcp.errors import Fault, InputError, NoEquilibriumError, Place
from rhomolo_mcp.scenario.groups import Groups, group_rows
from rhomolo_mcp.scenario.scenario import Scenario
from rhomolo_mcp.simulation.economy import Economy
from rhomolo_mcp.simulation.outcome import Outcome, YearCheck
from rhomolo_mcp.simulation.run import simulate
from rhomolo_mcp.simulation.series import MONEY, REAL
from rhomolo_mcp.threads import one_thread

TOLERANCE, FINEST_TOLERANCE = 1e-4, 1e-5
MOST_RUNS = 300
# An error below this share of a result's level is the solver's, and passes whatever the tolerance.
NOISE = 1e-8
UNEXPLAINED, ROUNDING = "(unexplained)", "(benchmark rounding)"
_DERIVED = "indicator "
_TARGETS = "The sizes that meet the scenario's targets are held, and count as shocks of their instruments."
# The plan aims below the tolerance, since the groups' slopes carry more rounding than the one of their sum.
_AIM = 0.8


@dataclass(frozen=True)
class Accuracy:
    """`errors` is, by result, the worst gap between the parts' sum and the whole, as integrated.

    A gap is relative to the cell's largest change over the years and kinks, plus NOISE / tolerance of its
    level.
    """

    tolerance: float
    errors: Mapping[str, float]
    nodes: int
    runs: int
    kinks: tuple[float, ...]

    @property
    def worst(self) -> str:
        return max(self.errors, key=self.errors.__getitem__)

    @property
    def met(self) -> bool:
        return self.errors[self.worst] <= self.tolerance


@dataclass(frozen=True, eq=False)
class Contributions:
    """Arrays are (group, year, ...), in the unit of value minus baseline, and add up to it over groups."""

    outcome: Outcome
    by: str
    groups: tuple[str, ...]
    series: Mapping[str, Array]
    derived: Mapping[str, Array]
    accuracy: Accuracy


def contributions(
    benchmark: Benchmark,
    scenario: Scenario,
    by: str,
    derive: Callable[[Outcome], Values],
    tolerance: float = TOLERANCE,
    most_runs: int = MOST_RUNS,
    tell: Callable[[str], object] = lambda stage: None,
) -> Contributions:
    """`derive` makes further results of a run, to decompose with the rest. `tell` hears of each stage."""
    with Workers(len(benchmark.regions), spare=2) as workers, one_thread():
        workers.prepare(Pass.__module__)
        economy = Economy(benchmark, scenario)
        if has_targets := bool(scenario.targets):
            economy = Economy(benchmark, _whole_run(economy)[0].found or scenario)
        groups = _checked(group_rows(economy.scenario, benchmark, by), tolerance, most_runs)
        scaled = ScaledRuns(benchmark, groups, workers)
        planner = Planner(scaled, groups.names, most_runs, tell)
        outcome, made = _whole_run(economy)
        tell(f"Solved the scenario; it has {len(groups.names)} groups by {by}")

        def derived_from(values: Values) -> dict[str, Array]:
            series = {n: replace(one, value=values.get(n, one.baseline)) for n, one in outcome.series.items()}
            return {_DERIVED + n: levels for n, levels in derive(replace(outcome, series=series)).items()}

        levels = {name: one.baseline for name, one in outcome.series.items()} | derived_from({})
        layout = Layout(levels)
        scaled.measure_by(layout, derived_from)
        scaled.keep(1.0, made)
        baseline = layout.join(levels)
        whole = planner.stop(1.0).results - baseline
        noise = NOISE * layout.join(_levels(outcome, levels)).max(axis=0) + np.finfo(float).tiny
        # A result that a bound pulls back to its baseline has parts as large as its change at the kink.
        at_kinks = [planner.stop(size).results - baseline for size in planner.find_kinks()]
        allowed = tolerance * np.abs([whole, *at_kinks]).max(axis=(0, 1)) + noise
        # Accounts that balance only to some digits move a little even without shocks.
        drift = planner.stop(0.0).results - baseline
        pieces = planner.plan(_AIM * allowed)
        names, parts = list(groups.names), reduce(np.add, map(planner.parts, pieces))
    if (np.abs(drift) > 0.1 * allowed).any():
        names, parts = [*names, ROUNDING], np.concatenate([parts, drift[None]])

    remainder = whole - parts.sum(axis=0)
    errors = layout.split(tolerance * np.abs(remainder) / allowed)
    worst = {name: float(error.max(initial=0)) for name, error in errors.items()}
    count = sum(piece.count for piece in pieces)
    accuracy = Accuracy(tolerance, worst, count, scaled.runs + 1, tuple(sorted(planner.kinks)))
    if accuracy.met:
        _spread(remainder, parts)
    else:
        names, parts = [*names, UNEXPLAINED], np.concatenate([parts, remainder[None]])
    found = layout.split(parts)
    derived = {n.removeprefix(_DERIVED): found.pop(n) for n in list(found) if n not in outcome.series}
    if has_targets:
        outcome = replace(outcome, record=replace(outcome.record, notes=(_TARGETS, *outcome.record.notes)))
    return Contributions(outcome, by, tuple(names), found, derived, accuracy)


def _checked(groups: Groups, tolerance: float, most_runs: int) -> Groups:
    faults = []
    if not groups.names:
        message = f"The scenario '{groups.scenario.name}' has no shocks and no spending to decompose."
        faults.append(Fault(message, remedy="Name one that has; `rhomolo scenarios` lists some."))
    if not FINEST_TOLERANCE <= tolerance < 1:
        remedy = f"Give a share from {FINEST_TOLERANCE:g} to under 1."
        faults.append(Fault(f"The tolerance cannot be {tolerance:g}.", Place("--tolerance"), remedy))
    if most_runs < 1:
        faults.append(Fault(f"There cannot be {most_runs} runs.", Place("--max-runs"), "Give 1 or more."))
    if faults:
        raise InputError(faults)
    return groups


def _whole_run(economy: Economy) -> tuple[Outcome, Pass]:
    solutions, slacks = {}, list[Array]()

    def keep(solved: Economy, check: YearCheck) -> None:
        if solved is economy:
            solutions[check.year] = solved.solutions
            slacks.extend(slacks_of(economy))

    outcome = simulate(economy, observer=keep)
    if not outcome.record.complete:
        raise NoEquilibriumError(outcome.record.failure)
    values = {name: one.value for name, one in outcome.series.items()}
    return outcome, Pass(values, {}, np.concatenate(slacks), solutions)


def _levels(outcome: Outcome, baseline: Values) -> dict[str, Array]:
    """What the solver's error in a result scales with: a balance, such as a deficit, errs as GDP does."""
    gdp = outcome.series["gdp"].baseline
    inside = np.array([[r.country == c for c in outcome.labels("country")] for r in outcome.record.regions])
    of_area = {("region",): gdp, ("country",): gdp @ inside, (): gdp.sum(axis=1)}
    levels = {name: np.abs(values) for name, values in baseline.items()}
    for name, series in outcome.series.items():
        least = of_area.get(series.keys, 0.0) if series.unit in (MONEY, REAL) else 1.0
        prices = outcome.record.settings["numeraire"] if series.unit == MONEY else 1.0
        levels[name] = np.maximum(levels[name], least * prices)
    return levels


def _spread(remainder: Array, parts: Array) -> None:
    """Share a remainder that is within the tolerance among the parts, in proportion to their size."""
    total = sum(np.abs(part) for part in parts)
    per_unit, evenly = ratio(remainder, total), remainder * (total == 0) / len(parts)
    for part in parts:
        part += np.abs(part) * per_unit + evenly
