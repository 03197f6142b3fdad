"""A starting point for the next in a series of problems."""

from collections import deque

import numpy as np

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.mcp.newton import advance
from rhomolo_mcp.mcp.problem import Problem

REMEMBERED = 12
# Directions weaker than this are the noise of the solver's tolerance.
NOISE = 1e-7
# Gaps no wider than this are rounding, as in a year in which nothing happens.
CLOSED = 1e-12


class Extrapolation:
    """A secant method over the series.

    New data open gaps at the last solution. Written as a combination of the gaps that earlier changes opened,
    they call for the same combination of the steps that closed those. Unlike a polynomial through time, this
    also foresees the end of a programme from its start.
    """

    def __init__(self) -> None:
        self.solutions: deque[Array] = deque(maxlen=REMEMBERED)
        self._gaps: deque[Array] = deque(maxlen=REMEMBERED)
        self._steps: deque[Array] = deque(maxlen=REMEMBERED)
        self._opened: tuple[Array, Array] | None = None

    def guess(self, problem: Problem) -> Array:
        """A point for the problem's present data: the last solution, unless a better one is foreseen."""
        bounds = problem.bounds()
        if self.solutions:
            problem.point = np.where(bounds.free, self.solutions[-1], problem.point)
        last, gaps = self._opened = problem.point, problem.gaps()
        if not self._gaps or not CLOSED < np.abs(gaps).max() < np.inf:
            return last
        weights = _closest_mix(np.array(self._gaps), gaps)
        with np.errstate(all="ignore"):
            problem.point = foreseen = advance(last, weights @ np.array(self._steps), bounds)
        return foreseen if np.linalg.norm(problem.gaps()) < np.linalg.norm(gaps) else last

    def learn(self, solution: Array, positive: Array) -> None:
        """Remember the solution of the problem that was last guessed at."""
        self.solutions.append(solution)
        if self._opened is None:
            return
        (last, gaps), self._opened = self._opened, None
        with np.errstate(all="ignore"):
            step = np.where(positive, np.log(solution / last), solution - last)
        if np.isfinite(gaps).all() and np.isfinite(step).all():
            self._gaps.append(gaps)
            self._steps.append(step)


def _closest_mix(rows: Array, target: Array) -> Array:
    """Least squares by the normal equations, which are far quicker. A second pass mends their rounding."""
    inverse = np.linalg.pinv(rows @ rows.T, NOISE**2, hermitian=True)
    mix = inverse @ (rows @ target)
    return mix + inverse @ (rows @ (target - mix @ rows))
