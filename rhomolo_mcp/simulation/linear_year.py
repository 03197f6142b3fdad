"""A solved year as a linear map, from changes of its stocks and policy to changes of its results and laws.

Taken forward through the years it gives a run's response to a few changes. Taken backward it gives the
response of a few results to every change at once. A variable on its bound stays there.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.errors import NoEquilibriumError
from rhomolo_mcp.mcp.derivatives import Changes, Derivatives
from rhomolo_mcp.mcp.jacobian import Jacobian, StepMatrix
from rhomolo_mcp.mcp.linear import LinearSolver
from rhomolo_mcp.mcp.lowering import Formula
from rhomolo_mcp.mcp.problem import Problem
from rhomolo_mcp.mcp.rules import Law
from rhomolo_mcp.simulation.economy import TARGETS, Economy
from rhomolo_mcp.simulation.linearised import ACCURACY, UNDEFINED

YEARS_REMEMBERED = 5


@dataclass(frozen=True, eq=False)
class SolvedYear:
    """What puts a problem back at a year that it has solved."""

    year: int
    data: Mapping[str, Array]
    solutions: list[Array]
    free: Array

    @classmethod
    def of(cls, economy: Economy) -> "SolvedYear":
        problem = economy.problem
        return cls(economy.year, dict(problem.data), economy.solutions, problem.bounds().free)

    def restore(self, problem: Problem, solve: int = -1) -> None:
        problem.update(self.data)
        problem.point = self.solutions[solve]


def laws_of(problem: Problem) -> dict[str, str]:
    """Each stock's law of motion."""
    return {law.stock: law.name for law in problem.rules.all(Law)}


def slack(problem: Problem) -> Array:
    """At a solution: positive in a cell that is off its bounds, negative on one, and zero at the kink."""
    point, bounds = problem.point, problem.bounds()
    room = np.minimum(point - bounds.lower, bounds.upper - point)
    return np.where(bounds.positive, np.inf, room - np.abs(problem.program.residuals()))


class LinearYear:
    """Of `outputs` by `parameters`. Changes have one more axis, of columns.

    With `in_series`, each column's changes vary smoothly from year to year, and are foreseen from the last.
    The `solver` that found a year's first solution lends its preconditioner.
    """

    def __init__(
        self,
        problem: Problem,
        parameters: Iterable[str],
        outputs: Iterable[str],
        accuracy: Array | float = ACCURACY,
        in_series: bool = True,
        solver: LinearSolver | None = None,
    ) -> None:
        self._problem, self._parameters = problem, list(dict.fromkeys(parameters))
        self._outputs, self._accuracy, self._in_series = list(outputs), accuracy, in_series
        self._solves: list[_Solve] = []
        self._first_solver = solver or LinearSolver()

    def move_to(self, solved: SolvedYear) -> None:
        """Put the problem at that year, where it must stay while the map is used."""
        problem, count = self._problem, len(solved.solutions)
        for number in range(count):
            if number == len(self._solves):
                outputs = self._outputs if number + 1 == count else list(TARGETS.values())
                held, solver = (TARGETS, LinearSolver()) if number else ({}, self._first_solver)
                self._solves.append(_Solve(problem, self._parameters, outputs, held, solver))
            solved.restore(problem, number)
            self._solves[number].linearise(solved.free)

    def forward(self, changes: Changes, outputs: list[str] | None = None) -> dict[str, Array]:
        """The changes of the outputs, or of some. What is not named stays as it is, in both."""
        found: dict[str, Array] = {}
        for solve in self._solves if changes else ():
            wanted = outputs if outputs and solve is self._solves[-1] else solve.outputs
            found = solve.forward(changes, found, wanted, self._accuracy, self._in_series)
        return found

    def backward(self, weights: Changes) -> dict[str, Array]:
        """The gradients, by the parameters, of weighted sums of the outputs."""
        gradients: dict[str, Array] = {}
        for solve in reversed(self._solves):
            weights = solve.backward(weights, gradients, self._accuracy, self._in_series)
        return gradients


class _Solve:
    """One solve of a year. `held` gives variables that it holds at an output of the solve before."""

    def __init__(
        self,
        problem: Problem,
        parameters: list[str],
        outputs: list[str],
        held: Mapping[str, str],
        solver: LinearSolver,
    ) -> None:
        self._problem, self._held, program = problem, held, problem.program
        self._limits = _moving_bounds(problem, parameters)
        self._pairs = {variable: pair.name for variable, pair in problem.pairs.items()}
        self._parameters, self._gaps, self.outputs = (
            parameters,
            [*self._pairs.values(), *self._limits],
            outputs,
        )
        self._slopes = Derivatives(program, [*parameters, *problem.variables], [*self._gaps, *outputs])
        self._jacobian, self._solver = Jacobian(program, problem.partition), solver
        self._earlier = _Earlier()

    def linearise(self, free: Array) -> None:
        problem, bounds = self._problem, self._problem.bounds()
        point, moving = problem.point, free & (slack(problem) > 0)
        # By the name of a change: the variable that it opens a gap for or sets, and with what factor.
        self._feeds: dict[str, tuple[str, Array]] = {}
        given = np.zeros_like(free)
        for variable, source in self._held.items():
            span = problem.span(variable)
            moving[span], given[span] = False, free[span]
            self._feeds[source] = variable, 1.0 * free[span]
        for name, (variable, side) in self._limits.items():
            span = problem.span(variable)
            at_upper = (bounds.upper - point < point - bounds.lower)[span]
            on = (free & ~moving & ~given)[span] & (at_upper == (side == "upper"))
            given[span] |= on
            self._feeds[name] = variable, 1.0 * on
        self._feeds |= {pair: (name, -1.0 * moving[problem.span(name)]) for name, pair in self._pairs.items()}
        self._jacobian.update()
        self._slopes.update()
        units = np.where(bounds.positive & moving, point, 1.0) * (moving | given)
        self._matrix = StepMatrix(self._jacobian, 1.0 * ~moving, 1.0 * moving, units)

    def forward(
        self, changes: Changes, before: Changes, wanted: list[str], accuracy: Array | float, smooth: bool
    ) -> dict[str, Array]:
        width = next(iter(changes.values())).shape[-1]
        targets = np.zeros((self._jacobian.size, width))
        for name, change in {**self._slopes.forward(changes, self._gaps), **before}.items():
            variable, factor = self._feeds[name]
            targets[self._problem.span(variable)] += factor[:, None] * change.reshape(-1, width)
        moves = self._matrix.columns[:, None] * self._steps(targets, accuracy, smooth, transposed=False)
        moved = {**changes, **{name: self._part(moves, name) for name in self._pairs}}
        return self._slopes.forward(moved, wanted)

    def backward(
        self, weights: Changes, gradients: dict[str, Array], accuracy: Array | float, smooth: bool
    ) -> dict[str, Array]:
        """Add to `gradients`, and return the weights of the solve before."""
        direct = self._slopes.backward(weights)
        targets = np.zeros((self._jacobian.size, next(iter(weights.values())).shape[-1]))
        for name in self._pairs.keys() & direct.keys():
            self._part(targets, name)[...] = direct.pop(name)
        prices = self._steps(self._matrix.columns[:, None] * targets, accuracy, smooth, transposed=True)
        fed = {}
        for name, (variable, factor) in self._feeds.items():
            own = self._part(prices, variable)
            fed[name] = own * factor.reshape(*own.shape[:-1], 1)
        before = {source: fed.pop(source) for source in self._held.values()}
        for name, gradient in (*direct.items(), *self._slopes.backward(fed, self._parameters).items()):
            gradients[name] = gradients[name] + gradient if name in gradients else gradient
        return before

    def _part(self, cells: Array, variable: str) -> Array:
        return cells[self._problem.span(variable)].reshape(*self._problem.program.shape(variable), -1)

    def _steps(self, targets: Array, accuracy: Array | float, smooth: bool, transposed: bool) -> Array:
        steps, rest = np.zeros_like(targets), targets
        rows = np.ascontiguousarray(targets.T)
        if self._earlier.count:
            steps = self._earlier.foreseen(rows)
            rest = targets - self._matrix.times(steps, transposed)
        wanted = accuracy * np.linalg.norm(rows, axis=1) / (np.linalg.norm(rest, axis=0) + 1e-300)
        more, met = self._solver.attempt(self._matrix, rest, wanted, transposed)
        if not met:
            raise NoEquilibriumError(UNDEFINED)
        steps += more
        if smooth:
            self._earlier.learn(rows, steps)
        return steps


class _Earlier:
    """The targets and steps of the last few years, as (column, year, cell) in any order of years."""

    def __init__(self) -> None:
        self.count = 0

    def learn(self, rows: Array, steps: Array) -> None:
        if not self.count:
            self._targets, self._steps = np.empty((2, len(rows), YEARS_REMEMBERED, rows.shape[1]))
        oldest = self.count % YEARS_REMEMBERED
        self._targets[:, oldest], self._steps[:, oldest] = rows, steps.T
        self.count += 1

    def foreseen(self, rows: Array) -> Array:
        """For each column, the mix of earlier steps whose targets come closest to this one."""
        targets, steps = self._targets[:, : self.count], self._steps[:, : self.count]
        gram = targets @ targets.swapaxes(1, 2)
        gram += (1e-13 * gram.trace(axis1=1, axis2=2) + 1e-300)[:, None, None] * np.eye(gram.shape[1])
        mix = np.linalg.solve(gram, targets @ rows[..., None])
        return np.ascontiguousarray((mix.swapaxes(1, 2) @ steps)[:, 0].T)


def _moving_bounds(problem: Problem, parameters: list[str]) -> dict[str, tuple[str, str]]:
    """A step for each bound that is one of the parameters, with its variable and side."""
    found = {}
    for variable in problem.variables.values():
        pair = problem.pairs[variable.name].name
        for side in ("lower", "upper"):
            bound = getattr(variable, side)
            if (leaf := problem.subscripted(bound if bound in parameters else None, pair)) is not None:
                found[name := f"_{side}_of_{variable.name}"] = variable.name, side
                if name not in problem.program.steps:
                    problem.program.steps.add(name, Formula(problem.trees[pair].indices, leaf))
    return found
