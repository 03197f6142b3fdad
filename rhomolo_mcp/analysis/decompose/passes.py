"""One pass over the years, with every group at one size: the series, and their slopes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rhomolo_mcp.accounts.benchmark import Benchmark
from rhomolo_mcp.analysis.decompose.policy_slopes import PolicySlopes
from rhomolo_mcp.arrays import Array
from rhomolo_mcp.errors import NoEquilibriumError
from rhomolo_mcp.mcp.newton import TOLERANCE
from rhomolo_mcp.scenario.groups import Groups
from rhomolo_mcp.simulation.economy import Economy
from rhomolo_mcp.simulation.linear_year import LinearYear, SolvedYear, laws_of, slack
from rhomolo_mcp.simulation.linearised import ACCURACY
from rhomolo_mcp.simulation.series import Recorder

Values = Mapping[str, Array]
# Each direction is some groups that grow together.
Directions = tuple[tuple[str, ...], ...]
# An imaginary step this small carries a slope through arithmetic without error.
_IMAGINARY = 1e-30
# A point at which slopes are taken is no result itself, and need be no more exact than their linear solves.
_COARSER_FOR_SLOPES = ACCURACY / TOLERANCE


@dataclass(frozen=True, eq=False)
class Pass:
    """`values` are (year, ...) and `slopes` (direction, year, ...). `slack` is that of every cell with a
    bound, in every solve."""

    values: Values
    slopes: Values
    slack: Array
    solutions: dict[int, list[Array]]


def follow(
    benchmark: Benchmark,
    groups: Groups,
    size: float,
    known: Mapping[int, list[Array]],
    directions: Directions = (),
) -> Pass:
    """`known` are solutions by year from an earlier pass at this size."""
    economy = Economy(benchmark, groups.resized(benchmark, dict.fromkeys(groups.names, size)))
    recorder, values, slopes, solutions = Recorder(economy.problem), [], [], {}
    slacks: list[Array] = []
    tangent = directions and _Tangent(economy, recorder, PolicySlopes(economy, groups, size, directions))
    for year in economy.years:
        economy.open_year()
        try:
            economy.solve(known.get(year))
            values.append(recorder.read() | economy.policy.spending(year))
            if tangent:
                slopes.append(tangent.advance())
            else:
                slacks.extend(slacks_of(economy))
        except NoEquilibriumError as error:
            message = f"The decomposition needs the scenario at {100 * size:.4g}% of its size. {error}"
            raise NoEquilibriumError(message) from None
        solutions[year] = economy.solutions
        economy.close_year()
    return Pass(_by_year(values, 0), _by_year(slopes, 1), np.concatenate([[], *slacks]), solutions)


def slacks_of(economy: Economy) -> Iterator[Array]:
    problem, bounds = economy.problem, economy.problem.bounds()
    bounded = ~bounds.positive & (np.isfinite(bounds.lower) | np.isfinite(bounds.upper))
    for solution in economy.solutions:
        problem.point = solution
        yield np.where(bounds.free, slack(problem), 0.0)[bounded]


def _by_year(years: Sequence[Values], axis: int) -> dict[str, Array]:
    names = years[0] if years else ()
    return {name: np.ascontiguousarray(np.stack([year[name] for year in years], axis)) for name in names}


class _Tangent:
    """Carries the slopes of the stocks along with an economy, from its first year on."""

    def __init__(self, economy: Economy, recorder: Recorder, policy: PolicySlopes) -> None:
        self._economy, self._recorder, self._policy = economy, recorder, policy
        problem, read = economy.problem, dict[str, Array]()
        self._value, self._laws = problem.program.value, laws_of(problem)
        recorder.read(lambda name: read.setdefault(name, self._value(name)))
        levers = [*self._laws, *economy.policy.of(economy.year)]
        solver = economy.solve_roughly(_COARSER_FOR_SLOPES).newton.linear_solver()
        self._year = LinearYear(problem, levers, [*self._laws.values(), *read], solver=solver)
        self._stocks: Values = {}

    def advance(self) -> dict[str, Array]:
        """The slopes of this solved year's series, by (direction, ...)."""
        year = self._economy.year
        self._year.move_to(SolvedYear.of(self._economy))
        found = self._year.forward({**self._stocks, **self._policy.of(year)})
        self._stocks = {stock: found[law] for stock, law in self._laws.items() if law in found}
        slopes = self._series(found) | self._policy.spending(year)
        return {name: np.moveaxis(each, -1, 0) for name, each in slopes.items()}

    def _series(self, found: Values) -> dict[str, Array]:
        still = np.zeros(self._policy.count)

        def value(name: str) -> Array:
            return self._value(name)[..., None] + 1j * _IMAGINARY * found.get(name, still)

        return {name: np.imag(series) / _IMAGINARY for name, series in self._recorder.read(value).items()}
