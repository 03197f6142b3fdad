"""Semismooth Newton on the Fischer-Burmeister function, with a non-monotone projected line search."""

import math
from dataclasses import dataclass

import numpy as np

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.mcp.jacobian import Jacobian
from rhomolo_mcp.mcp.linear import LinearSolver, StepMatrix
from rhomolo_mcp.mcp.problem import Bounds, Problem
from rhomolo_mcp.threads import one_thread

TOLERANCE = 1e-9
LARGEST_LOG_STEP = 2.0
SHORTEST_STEP = 1e-4
MERITS_REMEMBERED = 4
STEPS_WITHOUT_PROGRESS = 8


@dataclass(frozen=True)
class Pull:
    """A perturbation: strength · (x − centre) added to the conditions, in logarithms where x is positive."""

    centre: Array
    strength: Array


@dataclass(frozen=True)
class _Iterate:
    point: Array
    values: Array
    by_variable: Array
    by_residual: Array
    merit: float


class Newton:
    """Moves a problem's point to a solution near it. `steps` and `products` count Newton and Krylov steps."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.jacobian = Jacobian(problem.program, problem.partition)
        self.steps = self.products = 0
        self._allowance = math.inf
        # One for each set of fixed variables, since each has a preconditioner of its own.
        self._linear: dict[bytes, LinearSolver] = {}

    def allow(self, products: int) -> None:
        """Give up once so many more Krylov steps have been taken."""
        self._allowance = self.products + products

    @property
    def exhausted(self) -> bool:
        return self.products >= self._allowance

    def converge(self, tolerance: float = TOLERANCE, limit: int = 50, pull: Pull | None = None) -> bool:
        """Iterate from the problem's point, leave it at the last iterate, and say whether that solves it."""
        with np.errstate(all="ignore"), one_thread():
            return self._converge(self.problem.bounds(), tolerance, limit, pull)

    def linear_solver(self) -> LinearSolver:
        """For the variables that are free now."""
        key = self.problem.bounds().free.tobytes()
        linear = self._linear.pop(key, None) or LinearSolver()
        self._linear = dict([*self._linear.items(), (key, linear)][-2:])
        return linear

    def _converge(self, bounds: Bounds, tolerance: float, limit: int, pull: Pull | None) -> bool:
        linear, point = self.linear_solver(), self.problem.point
        current = self._at(np.where(bounds.free, point.clip(bounds.lower, bounds.upper), point), bounds, pull)
        merits = [current.merit]
        while np.isfinite(current.merit):
            worst = float(np.abs(current.values).max(initial=0))
            if worst <= tolerance and (pull or self._settle(current, bounds, tolerance)):
                return True
            if len(merits) > limit or _stalled(merits) or self.exhausted or worst == 0:
                break
            before = linear.products
            matrix = self._matrix(current, bounds, pull)
            step = linear.solve(matrix, -current.values, _accuracy(worst, tolerance))
            self.steps, self.products = self.steps + 1, self.products + linear.products - before
            following = self._search(current, step, max(merits[-MERITS_REMEMBERED:]), bounds, pull)
            if following is None:
                break
            current = following
            merits.append(current.merit)
        self.problem.point = current.point
        return False

    def _settle(self, current: _Iterate, bounds: Bounds, tolerance: float) -> bool:
        """Put what is within rounding of a bound on it, and test the conditions themselves."""
        point, bounded = current.point, bounds.free & ~bounds.positive
        residuals = self.problem.program.residuals()
        snapped = np.where(bounded & (point - bounds.lower < residuals), bounds.lower, point)
        snapped = np.where(bounded & (point - bounds.upper > residuals), bounds.upper, snapped)
        for candidate in (snapped, point):
            self.problem.point = candidate
            if self.problem.violations().max(initial=0) <= tolerance:
                return True
        return False

    def _at(self, point: Array, bounds: Bounds, pull: Pull | None) -> _Iterate:
        self.problem.point = point
        values = self.problem.program.residuals().copy()
        if pull:
            values += pull.strength * np.where(
                bounds.positive, np.log(point / pull.centre), point - pull.centre
            )
        values[~bounds.free] = 0
        by_variable, by_residual = np.zeros_like(values), bounds.free.astype(float)
        for sign, bound in ((-1, bounds.upper), (1, bounds.lower)):
            cells = np.flatnonzero(bounds.free & ~bounds.positive & np.isfinite(bound))
            value, by_slack, by_inner = _fischer_burmeister(
                sign * (point - bound)[cells], sign * values[cells]
            )
            values[cells] = sign * value
            by_variable[cells] = by_slack + by_inner * by_variable[cells]
            by_residual[cells] *= by_inner
        return _Iterate(point, values, by_variable, by_residual, float(np.linalg.norm(values)))

    def _matrix(self, current: _Iterate, bounds: Bounds, pull: Pull | None) -> StepMatrix:
        self.problem.point = current.point
        self.jacobian.update()
        diagonal = current.by_variable + ~bounds.free + (current.by_residual * pull.strength if pull else 0)
        columns = np.where(bounds.positive, current.point, bounds.free)
        return StepMatrix(self.jacobian, diagonal, current.by_residual, columns)

    def _search(
        self, current: _Iterate, step: Array, reference: float, bounds: Bounds, pull: Pull | None
    ) -> _Iterate | None:
        length = first = min(1.0, LARGEST_LOG_STEP / np.abs(step[bounds.positive]).max(initial=1e-9))
        while length > SHORTEST_STEP * first:
            trial = self._at(advance(current.point, length * step, bounds), bounds, pull)
            if trial.merit <= (1 - 1e-4 * length) * reference:
                return trial
            length /= 2
        return None


def advance(point: Array, step: Array, bounds: Bounds) -> Array:
    """The point after a step, which is in logarithms where a variable is positive, kept within its bounds."""
    moved = np.where(bounds.positive, point * np.exp(step * bounds.positive), point + step)
    highest = np.minimum(bounds.upper, point + 0.9 * (bounds.ceiling - point))
    return np.where(bounds.free, moved.clip(bounds.lower, highest), point)


def _stalled(merits: list[float]) -> bool:
    earlier, recent = merits[:-STEPS_WITHOUT_PROGRESS], merits[-STEPS_WITHOUT_PROGRESS:]
    return bool(earlier) and min(recent) > 0.9 * min(earlier)


def _accuracy(worst: float, tolerance: float) -> float:
    """How well to solve for a step: as well as the linearisation holds, and no better than the end needs."""
    return min(0.03, max(worst, 0.2 * tolerance / worst, 1e-7))


def _fischer_burmeister(a: Array, b: Array) -> tuple[Array, Array, Array]:
    """a + b − √(a² + b²), which is zero only where a ≥ 0, b ≥ 0 and a·b = 0, and its two derivatives."""
    root = np.hypot(a, b)
    value = np.where(a + b > 0, 2 * a * b / (a + b + root), a + b - root)
    at_kink = 1 - np.sqrt(0.5)
    return value, np.where(root > 0, 1 - a / root, at_kink), np.where(root > 0, 1 - b / root, at_kink)
