"""Derivatives of any of a program's values by its variables and parameters, forward and in reverse.

Changes have their component's shape and one more axis, of columns, so that many go through at once.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import prod

import numpy as np

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.mcp.expressions import Index, Number, Ref
from rhomolo_mcp.mcp.kernels import FormulaKernel, Views
from rhomolo_mcp.mcp.lowering import Formula, Step
from rhomolo_mcp.mcp.program import Program

Changes = Mapping[str, Array]
Axes = tuple[Index, ...]
# A formula of this many cells, such as trade costs by link, is merged into the steps that read it. Its
# slopes are then multiplied once, and its changes, which would be as large for every column, never exist.
LARGE = 20_000


@dataclass(frozen=True)
class _Term:
    """A step's derivative by one reference: `slope`, times a smaller `factor` if there is one.

    Both have a dimension for each of the step's loops.
    """

    source: Ref
    slope: Array
    factor: Array | None = None

    @property
    def whole(self) -> Array:
        return self.slope if self.factor is None else self.slope * self.factor


class _End:
    """The cells that a reference picks from changes, as (*batch, *own, column)."""

    def __init__(self, program: Program, ref: Ref, batch: Axes, own: Axes) -> None:
        self.name, self.batch, self.shape = ref.name, len(batch), program.shape(ref.name)
        self._picks = tuple(
            slice(None) if isinstance(index, Index) else program.sets[set_name].index(index)
            for index, set_name in zip(ref.indices, program.over[ref.name], strict=True)
        )
        order = (*batch, *own)
        self._have = [*(order.index(index) for index in ref.indices if isinstance(index, Index)), len(order)]
        self._want = list(range(len(order) + 1))
        self.whole = len(order) == len(ref.indices)
        self.in_order = self.whole and self._have == self._want

    def of(self, changes: Array) -> Array:
        return changes if self.in_order else np.einsum(changes[self._picks], self._have, self._want)


class _Link:
    """A term as a stack of matrices, from its source's cells to its step's."""

    def __init__(self, program: Program, target: Ref, source: Ref, loops: Axes) -> None:
        batch = tuple(axis for axis in loops if axis in target.indices and axis in source.indices)
        rows = tuple(axis for axis in loops if axis in target.indices and axis not in batch)
        columns = tuple(axis for axis in loops if axis in source.indices and axis not in batch)
        rest = tuple(axis for axis in loops if axis not in (*batch, *rows, *columns))
        self.target, self.source = _End(program, target, batch, rows), _End(program, source, batch, columns)
        self._order = [loops.index(axis) for axis in (*batch, *rows, *columns, *rest)]
        self._lengths = [[len(program.sets[axis.set]) for axis in axes] for axes in (rows, columns, rest)]
        self._matrices = np.empty(0)
        self._scale: Array | None = None
        # The lengths of the rows' axes along which the matrices are stacked further.
        self._outer: list[int] = []

    def take(self, term: _Term) -> None:
        """A large slope is not multiplied by its factor where the factor can go with the source instead."""
        (rows, columns, rest), batch = self._lengths, self.target.batch
        slope, self._scale, self._outer = term.slope.transpose(self._order), None, []
        kept = list(range(slope.ndim - len(rest)))
        if term.factor is not None:
            factor = term.factor.transpose(self._order)
            if rest and np.broadcast_shapes(slope.shape, factor.shape)[len(kept) :] == tuple(rest):
                every = list(range(slope.ndim))
                slope, rest = np.einsum(slope, every, factor, every, kept), []
            elif not rest and prod(factor.shape[batch : batch + len(rows)][-1:]) == 1:
                slope = np.broadcast_to(slope, (*slope.shape[:batch], *rows, *columns))
                self._outer, rows = rows[:-1], rows[-1:]
                batch += len(self._outer)
                self._scale = _stacked(factor, batch, [1] * len(rows), columns).swapaxes(-1, -2)
            else:
                slope = slope * factor
        if rest:
            slope = np.broadcast_to(slope, (*slope.shape[: len(kept)], *rest)).sum(
                tuple(range(-len(rest), 0))
            )
        self._matrices = _stacked(slope, batch, rows, columns)

    def forward(self, changes: Array) -> Array:
        changes = self.source.of(changes)
        batch, width = changes.shape[: self.source.batch], changes.shape[-1]
        changes = changes.reshape(*batch, *[1] * len(self._outer), -1, width)
        return _product(self._matrices, changes if self._scale is None else self._scale * changes)

    def backward(self, weights: Array) -> Array:
        weights = self.target.of(weights)
        outer = tuple(range(self.target.batch, self.target.batch + len(self._outer)))
        weights = weights.reshape(*weights.shape[: self.target.batch], *self._outer, -1, weights.shape[-1])
        passed = _product(self._matrices.swapaxes(-1, -2), weights)
        passed = passed if self._scale is None else self._scale * passed
        return passed.sum(outer) if outer else passed


def _stacked(slope: Array, batch: int, rows: list[int], columns: list[int]) -> Array:
    if slope.shape != (full := (*slope.shape[:batch], *rows, *columns)):
        slope = np.broadcast_to(slope, full)
    return slope.reshape(*slope.shape[:batch], prod(rows), prod(columns))


def _product(matrices: Array, columns: Array) -> Array:
    if matrices.shape[-1] == 1:
        return matrices * columns
    if matrices.size < LARGE or columns.size >= LARGE:
        return matrices @ columns
    # A parameter often moves in one column alone, and BLAS takes a vector several times faster than two.
    moving = np.flatnonzero(columns.reshape(-1, columns.shape[-1]).any(axis=0))
    if len(moving) == columns.shape[-1]:
        return matrices @ columns
    some = matrices @ columns[..., moving]
    product = np.zeros((*some.shape[:-1], columns.shape[-1]))
    product[..., moving] = some
    return product


class Derivatives:
    """Of `outputs` by `inputs`, which are variables or parameters, as of the last `update`.

    The parameters must stay as they were then.
    """

    def __init__(self, program: Program, inputs: Iterable[str], outputs: Iterable[str]) -> None:
        self._program, self.inputs, self.outputs = program, list(inputs), list(outputs)
        self._views = Views(program.sets, program.over, program.arrays)
        self._steps = self._between()
        self._moving = {*self.inputs, *self._steps}
        self._kernels: dict[str, FormulaKernel] = {}
        for name, step in self._steps.items():
            program.kernel(name)
            if isinstance(step, Formula):
                self._kernels[name] = FormulaKernel(step, program.storage(name), self._views, self._moving)
        self._merged = self._worth_merging()
        self._links: dict[tuple[str, int], _Link] = {}
        # The links that lead to some outputs, and that follow from some inputs.
        self._to: dict[tuple[str, ...], list[_Link]] = {}
        self._from: dict[tuple[str, ...], list[_Link]] = {}

    def _between(self) -> dict[str, Step]:
        steps, moving, needed = self._program.steps, set(self.inputs), set(self.outputs)
        for name, step in steps.items():
            if moving.intersection(step.inputs):
                moving.add(name)
        for name in reversed(steps):
            if name in needed:
                needed.update(steps[name].inputs)
        return {name: step for name, step in steps.items() if name in moving and name in needed}

    def _worth_merging(self) -> set[str]:
        sizes = {name: prod(self._views.shape(_loops(step))) for name, step in self._steps.items()}
        merged = {name for name in self._kernels if sizes[name] >= LARGE} - set(self.outputs)
        for reader, step in self._steps.items():
            merged -= {name for name in merged.intersection(step.inputs) if sizes[name] < sizes[reader]}
        return merged

    def update(self) -> None:
        """Linearise at the program's current point and data."""
        program = self._program
        merged: dict[str, list[_Term]] = {}
        program.residuals()
        with np.errstate(all="ignore"):
            for name, step in self._steps.items():
                for used in step.inputs:
                    program.value(used)
                terms = [
                    term for own in self._terms(name, step) for term in self._expanded(own, step, merged)
                ]
                if name in self._merged:
                    merged[name] = _gathered(terms)
                    continue
                for number, term in enumerate(terms):
                    if (name, number) not in self._links:
                        link = _Link(program, Ref(name, step.axes), term.source, _loops(step))
                        self._links[name, number] = link
                    self._links[name, number].take(term)

    def _terms(self, name: str, step: Step) -> list[_Term]:
        loops = _loops(step)
        if not isinstance(step, Formula):
            sides = ((step.operand, step.weight), (step.weight, step.operand))
            found = [(ref, self._kept(other, loops)) for ref, other in sides if self._moves(ref)]
        else:
            kernel = self._kernels[name]
            kernel.play()
            found = [
                (leaf, _finite(slope)) for leaf, slope in zip(kernel.leaves, kernel.slopes(), strict=True)
            ]
            if step.where is not None:
                inside = self._views.of(step.where, loops) != 0
                found = found if inside.all() else [(leaf, slope * inside) for leaf, slope in found]
                found += [(step.otherwise, 1.0 * ~inside)] * self._moves(step.otherwise)
        return [
            _Term(ref, slope if slope.ndim else slope.reshape([1] * len(loops)))
            for ref, slope in found
            if isinstance(ref, Ref)
        ]

    def _kept(self, leaf: Ref | Number, loops: Axes) -> Array:
        """What depends on the variables is copied, since the program may move on to another point."""
        value = self._views.of(leaf, loops)
        return value.copy() if isinstance(leaf, Ref) and leaf.name in self._program.steps.varying else value

    def _moves(self, leaf: object) -> bool:
        return isinstance(leaf, Ref) and leaf.name in self._moving

    def _expanded(self, term: _Term, reader: Step, merged: Mapping[str, list[_Term]]) -> list[_Term]:
        """A term in a merged formula becomes terms in what that formula reads."""
        name = term.source.name
        if name not in merged:
            return [term]
        renamed = dict(zip(self._steps[name].axes, term.source.indices, strict=True))
        expanded = []
        for inner in merged[name]:
            slopes = {name: np.broadcast_to(inner.slope, self._program.shape(name))}
            slope = Views(self._program.sets, self._program.over, slopes).of(term.source, _loops(reader))
            indices = tuple(renamed[i] if isinstance(i, Index) else i for i in inner.source.indices)
            expanded.append(_Term(Ref(inner.source.name, indices), slope, term.slope))
        return expanded

    def forward(self, changes: Changes, outputs: Iterable[str] | None = None) -> dict[str, Array]:
        """The changes that follow in the outputs, or in some. What is not named stays as it is, in both."""
        found, wanted = dict(changes), tuple(self.outputs if outputs is None else outputs)
        if wanted not in self._to:
            self._to[wanted] = self._leading(wanted)
        for link in self._to[wanted]:
            if link.source.name in found:
                self._add(found, link.target, link.forward(found[link.source.name]))
        return {name: found[name] for name in wanted if name in found}

    def backward(self, weights: Changes, inputs: Iterable[str] | None = None) -> dict[str, Array]:
        """The gradients of weighted sums of the outputs, by the inputs or by some."""
        found, wanted = {name: np.array(each) for name, each in weights.items()}, tuple(inputs or self.inputs)
        if wanted not in self._from:
            self._from[wanted] = self._following(wanted)
        for link in reversed(self._from[wanted]):
            if link.target.name in found:
                self._add(found, link.source, link.backward(found[link.target.name]))
        return {name: found[name] for name in wanted if name in found}

    def _leading(self, outputs: tuple[str, ...]) -> list[_Link]:
        needed = set(outputs)
        for link in reversed(self._links.values()):
            if link.target.name in needed:
                needed.add(link.source.name)
        return [link for link in self._links.values() if link.target.name in needed]

    def _following(self, inputs: tuple[str, ...]) -> list[_Link]:
        reached = set(inputs)
        for link in self._links.values():
            if link.source.name in reached:
                reached.add(link.target.name)
        return [link for link in self._links.values() if link.source.name in reached]

    def _add(self, found: dict[str, Array], end: _End, passed: Array) -> None:
        if new := end.name not in found:
            shape = (*end.shape, passed.shape[-1])
            if end.in_order and passed.size == prod(shape):
                found[end.name] = passed.reshape(shape)
                return
            found[end.name] = (np.empty if end.whole else np.zeros)(shape)
        into = end.of(found[end.name])
        if new:
            into[...] = passed.reshape(into.shape)
        else:
            into += passed.reshape(into.shape)


def _loops(step: Step) -> Axes:
    return step.axes if isinstance(step, Formula) else step.axes + step.summed


def _finite(slope: Array | float) -> Array:
    """No view of the program's values. A slope can be infinite at a bound, where nothing moves."""
    slope = slope if isinstance(slope, np.ndarray) and slope.base is None else np.array(slope)
    if not np.isfinite(slope.sum()):
        return np.nan_to_num(slope, posinf=1e12, neginf=-1e12)
    return slope


def _gathered(terms: list[_Term]) -> list[_Term]:
    """One term for each reference."""
    alike: dict[object, list[_Term]] = defaultdict(list)
    for term in terms:
        alike[term.source.name, term.source.indices].append(term)
    return [_Term(first.source, sum((t.whole for t in rest), first.whole)) for first, *rest in alike.values()]
