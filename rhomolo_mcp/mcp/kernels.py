"""Run one step on arrays, and give its partial derivatives."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.mcp.expressions import Expr, Index, Number, Op, Ref
from rhomolo_mcp.mcp.lowering import Formula, WeightedSum
from rhomolo_mcp.mcp.tracing import Sets

# From this many weights a matrix, BLAS beats a sparse product.
MATRIX_SIZE = 2000
MANY_POWERS = 500


def _power(base: Array, exponent: Array, out: Array | None = None) -> Array:
    """Many numbers to one small whole power, as elasticities often give, are far quicker to multiply out."""
    if base.size >= MANY_POWERS > 4 * exponent.size:
        first, *others = set(exponent.ravel().tolist())
        if not others and abs(first) in range(1, 10):
            product = base * base if abs(first) > 1 else base
            for _ in range(int(abs(first)) - 2):
                product *= base
            # Ones shaped like the exponent keep the shape that broadcasting would give.
            ones = np.ones(exponent.shape)
            return np.divide(ones, product, out=out) if first < 0 else np.multiply(ones, product, out=out)
    return np.power(base, exponent, out=out)


def _power_slope(base: Array, exponent: Array, result: Array) -> Array:
    if np.all(base):
        slope = result / base
        slope *= exponent
        return slope
    return np.where(exponent == 0, 0.0, exponent * base ** (exponent - 1))


# op: (function, its derivative by each argument, given the arguments and the result)
OPERATIONS: dict[str, tuple[Callable[..., Any], tuple[Callable[..., Any], ...]]] = {
    "add": (np.add, (lambda a, b, y: 1.0, lambda a, b, y: 1.0)),
    "sub": (np.subtract, (lambda a, b, y: 1.0, lambda a, b, y: -1.0)),
    "mul": (np.multiply, (lambda a, b, y: b, lambda a, b, y: a)),
    "div": (np.divide, (lambda a, b, y: 1 / b, lambda a, b, y: -y / b)),
    "pow": (_power, (_power_slope, lambda a, b, y: y * np.log(a))),
    "max": (np.maximum, (lambda a, b, y: 1.0 * (a >= b), lambda a, b, y: 1.0 * (a < b))),
    "min": (np.minimum, (lambda a, b, y: 1.0 * (a <= b), lambda a, b, y: 1.0 * (a > b))),
    "neg": (np.negative, (lambda a, y: -1.0,)),
    "log": (np.log, (lambda a, y: 1 / a,)),
    "exp": (np.exp, (lambda a, y: y,)),
}


def _times(a: Any, b: Any) -> Any:
    """Most slopes are 1, and a pass over a large array is saved."""
    return b if type(a) is float and a == 1 else a if type(b) is float and b == 1 else a * b


class Views:
    """Named arrays, seen along the axes of a step. Views stay live while the arrays are updated in place."""

    def __init__(self, sets: Sets, over: Mapping[str, tuple[str, ...]], arrays: Mapping[str, Array]) -> None:
        self.sets, self.over, self.arrays = sets, over, arrays
        self._made: dict[object, Array] = {}

    def shape(self, axes: tuple[Index, ...]) -> tuple[int, ...]:
        return tuple(len(self.sets[axis.set]) for axis in axes)

    def of(self, leaf: Ref | Number, axes: tuple[Index, ...]) -> Array:
        """The leaf with one dimension for each axis, of length 1 where it does not depend on that axis."""
        if isinstance(leaf, Number):
            return np.array(leaf.value)
        if (key := (leaf.name, leaf.indices, axes)) not in self._made:
            self._made[key] = self._strided(leaf, axes)
        return self._made[key]

    def _strided(self, leaf: Ref, axes: tuple[Index, ...]) -> Array:
        picks: list[Any] = [
            slice(None) if isinstance(index, Index) else self.sets[set_name].index(index)
            for index, set_name in zip(leaf.indices, self.over[leaf.name], strict=True)
        ]
        picked = self.arrays[leaf.name][(*picks, ...)]
        free = [index for index in leaf.indices if isinstance(index, Index)]
        shape = [len(self.sets[axis.set]) if axis in free else 1 for axis in axes]
        strides = [sum(picked.strides[k] for k, index in enumerate(free) if index == axis) for axis in axes]
        extra = slice(len(free), None)
        return as_strided(picked, (*shape, *picked.shape[extra]), (*strides, *picked.strides[extra]))


class FormulaKernel:
    """A formula as a tape of NumPy calls. `leaves` are the references that depend on a variable."""

    def __init__(self, step: Formula, out: Array, views: Views, varying: set[str]) -> None:
        self.step, self.out = step, out
        self.leaves: list[Ref] = []
        self._views, self._varying = views, varying
        self._slots: list[Any] = []
        self._tape: list[tuple[int, Callable[..., Any], tuple[int, ...]]] = []
        self._slopes: list[tuple[int, int, Callable[..., Any], tuple[int, ...]]] = []
        self._leaf_slots: dict[tuple[str, tuple[Index | str, ...]], int] = {}
        self._live: set[int] = set()
        self._result = self._record(step.expr)
        self._mask = None if step.where is None else views.of(step.where, step.axes)
        self._otherwise = views.of(step.otherwise, step.axes)

    def _record(self, expr: Expr) -> int:
        if isinstance(expr, Ref) and (expr.name, expr.indices) in self._leaf_slots:
            return self._leaf_slots[expr.name, expr.indices]
        args = tuple(map(self._record, expr.args)) if isinstance(expr, Op) else ()
        slot = len(self._slots)
        self._slots.append(self._views.of(expr, self.step.axes) if isinstance(expr, Ref | Number) else None)
        if isinstance(expr, Op):
            function, slopes = OPERATIONS[expr.op]
            self._tape.append((slot, function, args))
            for arg, slope in zip(args, slopes, strict=True):
                if arg in self._live:
                    self._live.add(slot)
                    self._slopes.append((slot, arg, slope, args))
        elif isinstance(expr, Ref) and expr.name in self._varying:
            self._leaf_slots[expr.name, expr.indices] = slot
            self._live.add(slot)
            self.leaves.append(expr)
        return slot

    def run(self) -> None:
        if self.leaves:
            self.out[...] = self.play()
        else:
            self._run_in_place()
        if self._mask is not None and not self._mask.all():
            np.copyto(self.out, self._otherwise, where=self._mask == 0)

    def play(self) -> Array:
        """Run the tape alone, as `slopes` needs. The result is not yet masked, nor stored."""
        slots = self._slots
        for slot, function, args in self._tape:
            slots[slot] = function(*[slots[arg] for arg in args])
        return slots[self._result]

    def _run_in_place(self) -> None:
        """Without derivatives no value need be kept, and a large formula can work in its own result."""
        slots, holder = list(self._slots), None
        for slot, function, args in self._tape:
            values = [slots[arg] for arg in args]
            if (holder is None or holder in args) and np.broadcast(*values).shape == self.out.shape:
                slots[slot], holder = function(*values, out=self.out), slot
            else:
                slots[slot] = function(*values)
        if holder != self._result:
            self.out[...] = slots[self._result]

    def slopes(self) -> list[Array]:
        """The derivative by each leaf at the last run, the mask aside, shaped to broadcast to `out`."""
        slots = self._slots
        adjoints: dict[int, Any] = {self._result: 1.0}
        for slot, arg, slope, args in reversed(self._slopes):
            change = _times(adjoints[slot], slope(*[slots[k] for k in args], slots[slot]))
            adjoints[arg] = adjoints[arg] + change if arg in adjoints else change
        return [adjoints[slot] for slot in self._leaf_slots.values()]

    def partials(self, into: Array) -> None:
        """Write the derivative by each leaf, at the last run, along the last axis of `into`."""
        for position, slope in enumerate(self.slopes()):
            into[..., position] = slope
        if self._mask is not None and not self._mask.all():
            np.copyto(into, 0.0, where=self._mask[..., None] == 0)


class SumKernel:
    """A weighted sum. `row` is the axis along which it is a large matrix-vector product, if it is one."""

    def __init__(self, step: WeightedSum, out: Array, views: Views) -> None:
        self.step, self.out = step, out
        self.axes = step.axes + step.summed
        shape = views.shape(self.axes)
        self.weight = np.broadcast_to(views.of(step.weight, self.axes), shape)
        self.row = self._matrix_row(shape)
        if self.row is None:
            self._operand = np.broadcast_to(views.of(step.operand, self.axes), shape)
        else:
            self._product = self.product(views.of(step.operand, self.axes)[..., None], out[..., None])

    def _matrix_row(self, shape: tuple[int, ...]) -> int | None:
        weight, operand, summed = self.step.weight, self.step.operand, self.step.summed
        if len(summed) != 1 or not isinstance(weight, Ref) or not isinstance(operand, Ref):
            return None
        rows = [k for k, axis in enumerate(self.step.axes) if axis not in operand.indices]
        if not rows or summed[0] not in weight.indices or summed[0] not in operand.indices:
            return None
        row = max(rows, key=shape.__getitem__)
        return row if shape[row] * shape[-1] >= MATRIX_SIZE else None

    def product(self, operand: Array, out: Array) -> tuple[Array, Array, Array]:
        """The arguments of `np.matmul` for an operand and a result that have one more axis, of columns."""
        assert self.row is not None
        return (
            np.moveaxis(self.weight, self.row, -2),
            operand.squeeze(self.row),
            np.moveaxis(out, self.row, -2),
        )

    def run(self) -> None:
        if self.row is None:
            every = list(range(len(self.axes)))
            np.einsum(self.weight, every, self._operand, every, every[: self.out.ndim], out=self.out)
        else:
            np.matmul(*self._product)

    def partials(self, into: Array) -> None:
        into.reshape(self.weight.shape)[...] = self.weight


Kernel = FormulaKernel | SumKernel
