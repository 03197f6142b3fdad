"""Cut trees into steps that NumPy does well: formulas cell by cell, and weighted sums.

Parts that hold no variable become steps of their own, so they are computed once a period. A sum becomes
constant weights times one operand, so its derivative is the weights and is never assembled.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

from rhomolo_mcp.mcp.expressions import Expr, Index, Number, Op, Ref, Sum, free_indices, references
from rhomolo_mcp.mcp.tracing import Sets

Factor = tuple[Expr, bool]  # an expression, and whether it divides


@dataclass(frozen=True, eq=False)
class Formula:
    """An expression without sums over `axes`; `otherwise` stands where the mask `where` is zero."""

    axes: tuple[Index, ...]
    expr: Expr
    where: Ref | None = None
    otherwise: Number | Ref = Number(0.0)  # noqa: RUF009

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        parts = (self.expr,) if self.where is None else (self.expr, self.where, self.otherwise)
        return tuple(dict.fromkeys(ref.name for part in parts for ref in references(part)))


@dataclass(frozen=True, eq=False)
class WeightedSum:
    """The sum over `summed` of weight times operand. The weight holds no variable."""

    axes: tuple[Index, ...]
    summed: tuple[Index, ...]
    weight: Ref | Number
    operand: Ref | Number

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return tuple(part.name for part in (self.weight, self.operand) if isinstance(part, Ref))


Step = Formula | WeightedSum


class Steps(dict[str, Step]):
    """Steps by name, each after its inputs. `varying` names those that depend on a variable."""

    def __init__(self, sets: Sets, variables: Iterable[str]) -> None:
        self.varying = set(variables)
        self._sets = sets
        self._lifted: dict[str, str] = {}

    def add(self, name: str, formula: Formula) -> None:
        """Add a formula whose expression may still hold sums."""
        expr = self._lower(formula.expr, self._varies(formula.expr))
        self._store(name, Formula(formula.axes, expr, formula.where, formula.otherwise))

    def _store(self, name: str, step: Step) -> None:
        self[name] = step
        if self.varying.intersection(step.inputs):
            self.varying.add(name)

    def _varies(self, expr: Expr) -> bool:
        return any(ref.name in self.varying for ref in references(expr))

    def _lower(self, expr: Expr, lift_constants: bool) -> Expr:
        if isinstance(expr, Sum):
            return self._lower_sum(expr, lift_constants)
        if not isinstance(expr, Op):
            return expr
        if lift_constants and not self._varies(expr):
            return self._lift(expr)
        return Op(expr.op, tuple(self._lower(arg, lift_constants) for arg in expr.args))

    def _lower_sum(self, total: Sum, lift_constants: bool) -> Expr:
        outside: list[Factor] = []
        inside: list[Factor] = []
        for factor in _factors(total.body):
            (inside if set(free_indices(factor[0])) & set(total.indices) else outside).append(factor)
        if not self._varies(total):
            # The widest factor is the weight, so that no further array of that size is formed.
            widths = [len(free_indices(expr)) for expr, _ in inside]
            is_weight = [position == widths.index(max(widths)) for position in range(len(inside))]
        else:
            is_weight = [not self._varies(expr) for expr, _ in inside]
        weight, operand = (
            self._lift(
                _product(factor for factor, flag in zip(inside, is_weight, strict=True) if flag == side)
            )
            for side in (True, False)
        )
        axes = self._ordered(free_indices(Sum(total.indices, weight * operand)))
        # Not the key of the sum as written, whose own step may be about to read this one.
        key = f"weighted {_key(Sum(total.indices, weight * operand), axes)}"
        if key not in self._lifted:
            self._store(self._new_name(key), WeightedSum(axes, total.indices, weight, operand))
        return self._lower(_product([(Ref(self._lifted[key], axes), False), *outside]), lift_constants)

    def _lift(self, expr: Expr) -> Ref | Number:
        """A reference to a step that computes `expr`; equal expressions share one."""
        if isinstance(expr, Ref | Number):
            return expr
        axes = self._ordered(free_indices(expr))
        key = _key(expr, axes)
        if key not in self._lifted:
            self.add(self._new_name(key), Formula(axes, expr))
        return Ref(self._lifted[key], axes)

    def _new_name(self, key: str) -> str:
        return self._lifted.setdefault(key, f"_{len(self._lifted)}")

    def _ordered(self, indices: Iterable[Index]) -> tuple[Index, ...]:
        """The largest set last, where NumPy's inner loops run."""
        return tuple(sorted(indices, key=lambda index: len(self._sets[index.set])))


def _factors(expr: Expr, divides: bool = False) -> list[Factor]:
    if isinstance(expr, Op) and expr.op in ("mul", "div"):
        return _factors(expr.args[0], divides) + _factors(expr.args[1], divides != (expr.op == "div"))
    return [(expr, divides)]


def _product(factors: Iterable[Factor]) -> Expr:
    ordered = sorted(factors, key=lambda factor: factor[1])
    first = ordered.pop(0)[0] if ordered and not ordered[0][1] else Number(1.0)
    return reduce(
        lambda so_far, factor: so_far / factor[0] if factor[1] else so_far * factor[0], ordered, first
    )


def _key(expr: Expr, bound: tuple[Index, ...]) -> str:
    """Text that is equal for equal expressions, whatever their indices are called."""
    if isinstance(expr, Ref):
        subscripts = [(bound.index(i), i.set) if isinstance(i, Index) else i for i in expr.indices]
        return f"{expr.name}{subscripts}"
    if isinstance(expr, Sum):
        return f"sum{[index.set for index in expr.indices]}({_key(expr.body, bound + expr.indices)})"
    if isinstance(expr, Op):
        return f"{expr.op}({','.join(_key(arg, bound) for arg in expr.args)})"
    return repr(expr)
