"""How a scenario's row moves a parameter of the model."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from rhomolo_mcp.errors import Fault, suggestion
from rhomolo_mcp.mcp.expressions import RuleError
from rhomolo_mcp.mcp.rules import Parameter, Rules
from rhomolo_mcp.settings import within


class Unit(StrEnum):
    PERCENT = "% change"
    POINTS = "percentage points"
    MONEY = "money a year"
    LOSS = "% destroyed"
    LEVEL = "the new value"
    FILE = "a workbook of trade costs"


# The scenario's column that picks members of a set, by how often the set has come before.
_COLUMNS = {
    ("regions", 0): "region",
    ("countries", 0): "region",
    ("regions", 1): "destination",
    ("sectors", 0): "sector",
    ("skills", 0): "skill",
    ("partners", 0): "partner",
}
_ANYTHING = "(-inf, inf)"


@dataclass(frozen=True)
class Instrument:
    """`target` is the parameter that it moves, and `over` that parameter's sets.

    `base` names parameters whose product is what it acts on; money is shared in proportion to it, and
    `lacking` says what a region without any has not. `allowed` is the range of the parameter's value.
    """

    unit: Unit
    target: str
    over: tuple[str, ...]
    meaning: str
    base: tuple[str, ...] = ()
    allowed: str = _ANYTHING
    lacking: str = ""
    national: bool = False
    per_unit: bool = False

    @cached_property
    def columns(self) -> tuple[str | None, ...]:
        """For each set, the column that picks from it."""
        return tuple(_COLUMNS.get((name, self.over[:k].count(name))) for k, name in enumerate(self.over))

    @property
    def keys(self) -> tuple[str, ...]:
        """The columns that it takes besides region and years."""
        named = [column for column in self.columns if column not in (None, "region")]
        return (*filter(None, named), *["per_unit"] * self.per_unit)

    @property
    def regional(self) -> bool:
        return "region" in self.columns


class PolicyRules(Rules):
    """Rules, with the instruments by which a scenario moves their parameters."""

    def __init__(self, block: str = "Own rules", *parts: Rules) -> None:
        super().__init__(block, *parts)
        self.declared: dict[str, Instrument] = {}
        for part in parts:
            self.declared |= getattr(part, "declared", {})

    def copy(self) -> PolicyRules:
        return PolicyRules("Own rules", self)

    def instrument(
        self,
        name: str,
        parameter: str,
        unit: str,
        *,
        doc: str = "",
        base: str | tuple[str, ...] = (),
        allowed: str | None = None,
        lacking: str = "",
        national: bool = False,
        per_unit: bool = False,
    ) -> None:
        """Let a scenario's rows move a parameter. They take a column for each of its sets.

        Args:
            name: its name in scenarios.
            parameter: the parameter that it moves.
            unit: `percent` multiplies it, `points` adds a hundredth of the value, `money` shares a total
                and adds it, `loss` takes a percentage off for one year, and `level` replaces it.
            doc: what it moves; by default the parameter's text.
            base: the parameter, or several to multiply, that it acts on and in proportion to which money is
                shared.
            allowed: an interval such as "[0, 1)" that the parameter must stay in.
            lacking: what a region with no base has not, for the warning that it gets no money.
            national: whether the region's own government pays, for money that the EU's budget counts.
            per_unit: whether rows may use the parameter's twin that ends in `_per_unit`.
        """
        moved, units = self.get(parameter, Parameter), {one.name.lower(): one for one in Unit}
        if unit not in units:
            raise RuleError(Fault(f"'{unit}' is no unit of an instrument.", remedy=suggestion(unit, units)))
        if unit == "file" and parameter != "trade_cost_shift":
            raise RuleError("Only trade costs can be read from a file.")
        if not name.isidentifier() or name != name.lower():
            raise RuleError(f"'{name}' cannot name an instrument: use small letters, digits and underscores.")
        base = tuple(self.get(one, Parameter).name for one in ([base] if isinstance(base, str) else base))
        if unit == "money" and not base:
            raise RuleError(f"'{name}' needs a base to share its money by, such as base='gdp0'.")
        allowed = allowed or ("(0, inf)" if unit == "percent" else _ANYTHING)
        try:
            within(0, allowed)
        except (ValueError, IndexError):
            raise RuleError(f"'{allowed}' is no interval. Write it like '[0, 1)'.") from None
        about = (doc or moved.doc, base, allowed, lacking, national, per_unit)
        self.declared[name] = Instrument(units[unit], parameter, moved.over, *about)
