"""The straight line from no policy to the whole scenario: results and their slopes at any size on it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import prod

import numpy as np

from rhomolo_mcp.accounts.benchmark import Benchmark
from rhomolo_mcp.analysis.decompose.passes import Directions, Pass, Values, follow
from rhomolo_mcp.analysis.parallel import Workers, in_parallel
from rhomolo_mcp.arrays import Array
from rhomolo_mcp.scenario.groups import Groups

# The slope of a result that is worked out from the series is a difference, over this much of their slopes.
NUDGE = 3e-6


class Layout:
    """Arrays of (year, ...) by name, side by side in one array of (year, cell). An absent cell is zero."""

    def __init__(self, like: Values) -> None:
        self.shapes = {name: values.shape[1:] for name, values in like.items()}
        edges = pairwise(np.cumsum([0, *map(prod, self.shapes.values())]).tolist())
        self.spans = {name: slice(*edge) for name, edge in zip(like, edges, strict=True)}

    def join(self, values: Values) -> Array:
        """What is not named is zero."""
        years = len(next(iter(values.values())))
        cells = np.zeros((years, max(span.stop for span in self.spans.values())))
        for name in self.spans.keys() & values.keys():
            cells[:, self.spans[name]] = values[name].reshape(years, -1)
        cells[~np.isfinite(cells)] = 0
        return cells

    def split(self, cells: Array) -> dict[str, Array]:
        """Views; `cells` may have more axes in front."""
        return {
            name: cells[..., span].reshape(*cells.shape[:-1], *self.shapes[name])
            for name, span in self.spans.items()
        }


@dataclass(frozen=True, eq=False)
class Stop:
    """The run at one size: its results, and the slack of every cell that has a bound, in every solve."""

    results: Array
    slack: Array


class ScaledRuns:
    """`runs` counts the passes over the years. Results need `measure_by` first."""

    def __init__(self, benchmark: Benchmark, groups: Groups, workers: Workers) -> None:
        self._follow, self._workers = partial(follow, benchmark, groups), workers
        self._solutions: dict[float, dict[int, list[Array]]] = {}
        self._kept: dict[float, Pass] = {}
        self._begun: dict[tuple[tuple[float, ...], Directions], Callable[[], list[Pass]]] = {}
        self.runs = 0

    def measure_by(self, layout: Layout, derive: Callable[[Values], Values]) -> None:
        """`derive` gives the results that follow from a run's series; `layout` has both."""
        self._layout, self._derive = layout, derive

    def keep(self, size: float, made: Pass) -> None:
        """A pass that has been made already."""
        self._kept[size] = made

    def stop(self, size: float) -> Stop:
        made = self._kept.get(size) or self._count(size, self._follow(size, self._solutions.get(size, {})))
        return Stop(self._layout.join({**made.values, **self._derive(made.values)}), made.slack)

    def begin(self, sizes: tuple[float, ...], directions: Directions) -> None:
        """Have other cores start on slopes that will be asked for."""
        if (sizes, directions) not in self._begun:
            passes = [
                partial(self._follow, size, self._solutions.get(size, {}), directions) for size in sizes
            ]
            self._begun[sizes, directions] = self._workers.share(passes)

    def slopes(self, rule: Sequence[tuple[float, float]], directions: Directions) -> Iterator[Array]:
        """For each direction, the weighted sum of the results' slopes at a rule's (size, weight)."""
        sizes = tuple(size for size, _ in rule)
        self.begin(sizes, directions)
        passes = list(map(self._count, sizes, self._begun.pop((sizes, directions))()))
        centres = [self._derive(made.values) for made in passes]

        def summed(k: int) -> Array:
            total: dict[str, Array] = {}
            for (_, weight), made, centre in zip(rule, passes, centres, strict=True):
                own = {name: slopes[k] for name, slopes in made.slopes.items()}
                moved = self._derive({name: made.values[name] + NUDGE * own[name] for name in own})
                own |= {name: (moved[name] - level) / NUDGE for name, level in centre.items()}
                total = {name: total.get(name, 0.0) + weight * slope for name, slope in own.items()}
            return self._layout.join(total)

        return in_parallel(summed, range(len(directions)))

    def _count(self, size: float, made: Pass) -> Pass:
        self.runs += 1
        self._solutions[size] = made.solutions
        return made
