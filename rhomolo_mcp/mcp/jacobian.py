"""Products with the Jacobian, by the chain rule from level to level. Large matrices are never assembled."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import prod

import numpy as np
from scipy.sparse import csr_array, vstack

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.mcp.kernels import FormulaKernel, Kernel, SumKernel, Views
from rhomolo_mcp.mcp.program import Program

SHARED = -1
# Columns pushed through at once, at most; it bounds the memory of a product with a matrix.
CELLS_AT_ONCE = 4_000_000
Product = tuple[Array, Array, Array]


@dataclass
class _Level:
    """The derivatives of one level's cells by earlier cells: a sparse matrix, and large sums beside it."""

    rows: slice
    matrix: csr_array
    partials: list[tuple[Kernel, Array]]
    large_sums: list[tuple[str, SumKernel]] = field(default_factory=list)


class Jacobian:
    """The derivative of a program's residuals by its variables, as of the last `update`.

    `owner` gives each cell's member of the partition, or SHARED, and `ids` its position among the cells.
    """

    def __init__(self, program: Program, partition: str | None = None) -> None:
        self.program, self.size, self.partition = program, program.size, partition
        self.ids = self._views(np.arange(len(program.cells), dtype=np.int32))
        self._levels = [self._level(names) for names in program.levels]
        self._workspaces = threading.local()
        self._transposes: list[tuple[slice, csr_array]] | None = None
        self.owner = np.full(len(program.cells), SHARED, np.int32)
        for name, owner in program.split(self.owner).items():
            if partition in program.over[name]:
                axis = program.over[name].index(partition)
                np.moveaxis(owner, axis, -1)[...] = np.arange(owner.shape[axis])

    def _views(self, cells: Array) -> Views:
        return Views(self.program.sets, self.program.over, self.program.split(cells))

    def _columns(self, kernel: Kernel) -> Array:
        """For each cell of a step, the cells that it reads, along a last axis."""
        shape = kernel.out.shape
        if isinstance(kernel, FormulaKernel) and kernel.leaves:
            leaves = [self.ids.of(leaf, kernel.step.axes) for leaf in kernel.leaves]
            return np.stack([np.broadcast_to(leaf, shape) for leaf in leaves], axis=-1)
        if isinstance(kernel, SumKernel) and kernel.row is None:
            operand = self.ids.of(kernel.step.operand, kernel.axes)
            return np.broadcast_to(operand, kernel.weight.shape).reshape(*shape, -1)
        return np.empty((*shape, 0), dtype=np.int32)

    def _level(self, names: list[str]) -> _Level:
        kernels = [self.program.kernel(name) for name in names]
        columns = [self._columns(kernel) for kernel in kernels]
        counts = np.concatenate([np.full(prod(c.shape[:-1]), c.shape[-1]) for c in columns])
        pointers = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)
        indices = np.concatenate([c.ravel() for c in columns])
        shape = (len(counts), len(self.program.cells))
        matrix = csr_array((np.zeros(len(indices)), indices, pointers), shape=shape)
        rows = slice(self.program.spans[names[0]].start, self.program.spans[names[-1]].stop)
        level, start = _Level(rows, matrix, []), 0
        for name, kernel, read in zip(names, kernels, columns, strict=True):
            if read.size:
                level.partials.append((kernel, matrix.data[start : start + read.size].reshape(read.shape)))
            elif isinstance(kernel, SumKernel):
                level.large_sums.append((name, kernel))
            start += read.size
        return level

    def update(self) -> None:
        """Linearise at the program's current point."""
        self.program.residuals()
        self._transposes = None
        with np.errstate(all="ignore"):
            for level in self._levels:
                for kernel, into in level.partials:
                    kernel.partials(into)
                if not np.isfinite(level.matrix.data.sum()):
                    # An infinite slope at a bound; the line search judges the step that follows from it.
                    np.nan_to_num(level.matrix.data, copy=False, posinf=1e12, neginf=-1e12)

    def __matmul__(self, directions: Array) -> Array:
        """The change of the residuals along a vector, or along each column of a matrix."""
        return self._in_batches(self._forward, directions)

    def transposed_times(self, weights: Array) -> Array:
        """The gradient of a weighted sum of the residuals, or of one sum for each column."""
        return self._in_batches(self._backward, weights)

    def _in_batches(self, product: Callable[[Array], Array], given: Array) -> Array:
        if given.ndim == 1:
            return product(given[:, None])[:, 0]
        width = max(1, CELLS_AT_ONCE // len(self.program.cells))
        batches = [product(given[:, start : start + width]) for start in range(0, given.shape[1], width)]
        return batches[0] if len(batches) == 1 else np.hstack(batches)

    def _workspace(self, width: int) -> tuple[Array, list[list[Product]]]:
        """Cells for so many columns, and each level's large sums on them. Each thread has its own."""
        kept = vars(self._workspaces).setdefault("by_width", {})
        if width not in kept:
            if len(kept) > 2:
                kept.clear()
            cells = np.zeros((len(self.program.cells), width))
            views = self._views(cells)
            kept[width] = (
                cells,
                [
                    [
                        k.product(views.of(k.step.operand, k.axes), views.arrays[n])
                        for n, k in level.large_sums
                    ]
                    for level in self._levels
                ],
            )
        return kept[width]

    def _forward(self, directions: Array) -> Array:
        cells, products = self._workspace(directions.shape[1])
        cells[: self.size] = directions
        for level, large in zip(self._levels[:-1], products, strict=False):
            cells[level.rows] = level.matrix @ cells
            for arguments in large:
                np.matmul(*arguments)
        return self._levels[-1].matrix @ cells

    def _backward(self, weights: Array) -> Array:
        if self._transposes is None:
            whole = vstack([level.matrix for level in self._levels], format="csr").T.tocsr()
            spans = [slice(0, self.size), *(level.rows for level in self._levels[:-1])]
            self._transposes = [(span, whole[span]) for span in spans]
        cells, products = self._workspace(weights.shape[1])
        first = len(cells) - self.size
        cells[:first], cells[first:] = 0, weights
        for (span, readers), large in zip(self._transposes[::-1], [[], *products[:-1]][::-1], strict=True):
            cells[span] += readers @ cells[self.size :]
            for weight, operand, out in large:
                passed = weight.swapaxes(-1, -2) @ out
                spread = tuple(k for k, length in enumerate(operand.shape) if length < passed.shape[k])
                operand += passed.sum(spread, keepdims=True) if spread else passed
        return cells[: self.size].copy()

    def links(self) -> Iterator[tuple[slice, csr_array, list[tuple[str, SumKernel]]]]:
        """Each level's rows, its derivatives by earlier cells, and the large sums that those leave out."""
        return ((level.rows, level.matrix, level.large_sums) for level in self._levels)


@dataclass(frozen=True)
class StepMatrix:
    """diag(diagonal) + diag(rows) · Jacobian[order] · diag(columns). Products are with columns."""

    jacobian: Jacobian
    diagonal: Array
    rows: Array
    columns: Array
    order: Array | None = None

    def times(self, steps: Array, transposed: bool = False) -> Array:
        if transposed:
            weights = self.rows[:, None] * steps
            if self.order is not None:
                weights, unordered = np.zeros_like(weights), weights
                np.add.at(weights, self.order, unordered)
            images = self.jacobian.transposed_times(weights)
        else:
            images = self.jacobian @ (self.columns[:, None] * steps)
            images = images if self.order is None else images[self.order]
        images *= (self.columns if transposed else self.rows)[:, None]
        images += self.diagonal[:, None] * steps
        return images
