"""Which of a solved year's values a run keeps, and in what units."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from operator import mul
from typing import Any

import numpy as np

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.mcp.problem import Problem
from rhomolo_mcp.mcp.rules import Definition, Variable
from rhomolo_mcp.model import standard_rules
from rhomolo_mcp.settings import Settings

REAL, MONEY, INDEX, RATE = "money at benchmark prices", "money at current prices", "index", "rate"
PERSONS = "persons"
PEOPLE, PER_HEAD = "the benchmark's unit", f"{REAL}, per unit of population"
# The key of each set, in the order of a series' axes.
KEYS = {
    "countries": "country",
    "regions": "region",
    "sectors": "sector",
    "skills": "skill",
    "partners": "partner",
}


@dataclass(frozen=True)
class Kept:
    """The product of the named components, over `per`. `where` masks it, if the first does not."""

    unit: str
    description: str
    factors: tuple[str, ...] = ()
    where: str | None = None
    per: tuple[str, ...] = ()


KEPT = {
    "gdp": Kept(REAL, "Real GDP"),
    "gdp_nominal": Kept(MONEY, "Nominal GDP"),
    "consumption": Kept(REAL, "Household consumption"),
    "wage_adjustment": Kept(REAL, "Goods spent on changing wages", ("wage_adjustment_volume",)),
    "government_consumption": Kept(REAL, "Government consumption"),
    "public_investment": Kept(REAL, "Public investment"),
    "investment": Kept(REAL, "Private investment", ("investment_volume",)),
    "exports": Kept(REAL, "Exports out of the region"),
    "imports": Kept(REAL, "Imports into the region"),
    "exports_abroad": Kept(REAL, "Exports out of the country"),
    "imports_abroad": Kept(REAL, "Imports into the country"),
    "exports_world": Kept(REAL, "Exports out of the Union"),
    "imports_world": Kept(REAL, "Imports into the Union"),
    "capital": Kept(REAL, "Private capital"),
    "capital_services": Kept(REAL, "Services of private capital", ("capital", "rental_rate0")),
    "public_capital": Kept(INDEX, "Public capital", ("public_capital_in_use",)),
    "trade_cost_saving": Kept(REAL, "Saving from lower trade costs on benchmark deliveries"),
    "variety_gain": Kept(REAL, "Gain from more varieties of goods and durables"),
    "markup_gain": Kept(REAL, "Mark-ups less fixed costs"),
    "product_taxes": Kept(REAL, "Taxes on products, at the benchmark's rates"),
    "cpi": Kept(INDEX, "Consumer prices"),
    "durable_firms": Kept(INDEX, "Number of durable-goods firms"),
    "durable_firm_size": Kept(INDEX, "Output per durable-goods firm"),
    "durables": Kept(REAL, "Output of durable goods", ("durable_firms", "durable_firm_size", "durables0")),
    "rental_rate": Kept(INDEX, "Rental rate of capital"),
    "required_return": Kept(RATE, "Return asked of private capital"),
    "income": Kept(MONEY, "Disposable income", ("income", "income0")),
    "capital_income": Kept(MONEY, "Households' capital income"),
    "welfare": Kept(REAL, "Welfare, as equivalent variation"),
    "population": Kept(PEOPLE, "Population"),
    "eu_receipts": Kept(MONEY, "What the EU pays in the region"),
    "national_spending": Kept(MONEY, "National subsidies and co-financing"),
    "tariff_revenue": Kept(MONEY, "The Union's tariffs on the region's imports", ("duties",)),
    "vat_revenue": Kept(MONEY, "Extra VAT on households' purchases", ("extra_vat_revenue",)),
    "foreign_bonds": Kept(MONEY, "Households' foreign bonds as the year opens"),
    "innovation": Kept(INDEX, "Productivity from spending on innovation", ("innovation_factor",)),
    "output": Kept(REAL, "Output", ("output", "output0"), "produces"),
    "value_added": Kept(MONEY, "Value added", where="produces"),
    "firms": Kept(INDEX, "Number of final-goods firms"),
    "firm_size": Kept(INDEX, "Output per final-goods firm"),
    "price": Kept(INDEX, "Producer price"),
    "productivity": Kept(INDEX, "Total factor productivity, as shocked", where="produces"),
    "composite_price": Kept(INDEX, "Price of the composite good"),
    "composite_demand": Kept(REAL, "Use of the composite good", ("composite_demand", "absorption0")),
    "wage": Kept(INDEX, "Wage"),
    "employment": Kept(RATE, "Employment rate", ("employment", "employment_rate0")),
    "labour": Kept(
        REAL, "Employment, valued at benchmark wages", ("employment", "wage_bill0", "workforce_index")
    ),
    "human_capital": Kept(INDEX, "Human capital per worker", where="has_workers"),
    "designs": Kept(INDEX, "Designs"),
    "design_price": Kept(INDEX, "Price of a design"),
    "deficit": Kept(MONEY, "Government deficit"),
    "levy": Kept(MONEY, "Levy on households"),
    "levy_rate": Kept(RATE, "Levy as a share of benchmark GDP"),
    "eu_contribution": Kept(MONEY, "Contribution to the EU's spending"),
    "bond_rate": Kept(RATE, "Return on government bonds"),
    "interest_rate": Kept(RATE, "Return on foreign bonds"),
    "current_account": Kept(MONEY, "The Union's current account"),
}
KEPT_WITH_MIGRATION = {
    "people": Kept(PEOPLE, "Population by skill", where="has_workers"),
    "emigration": Kept(PEOPLE, "People who leave at the end of the year"),
    "immigration": Kept(PEOPLE, "People who arrive at the end of the year"),
    "expected_income": Kept(INDEX, "Real income that a migrant expects", where="has_workers"),
    "gdp_per_head": Kept(PER_HEAD, "Real GDP per head", ("gdp",), per=("population",)),
    "consumption_per_head": Kept(PER_HEAD, "Consumption per head", ("consumption",), per=("population",)),
    "income_per_head": Kept(
        PER_HEAD, "Real disposable income per head", ("income", "income0"), per=("population", "cpi")
    ),
    "welfare_per_head": Kept(PER_HEAD, "Equivalent variation per head", ("welfare",), per=("population",)),
}


KEPT_WITH_PERSONS = {
    "jobs": Kept(PERSONS, "People in work", ("persons_in_work",), "has_workers"),
    "jobs_by_sector": Kept(PERSONS, "People in work, by sector", ("persons_in_sector",), "produces"),
    "jobs_research": Kept(PERSONS, "People in work in R&D", ("persons_in_research",)),
}
KEPT_WITH_WAGE_CURVE = {
    "unemployment_rate": Kept(RATE, "Unemployment rate", ("jobless_rate",), "has_workers"),
    "labour_force": Kept(PEOPLE, "Labour force", ("persons_in_labour_force",), "has_workers"),
}
KEPT_WITH_FINANCING = {
    "financing_rate": Kept(RATE, "The change of rate that holds the deficit", ("financing_in_force",)),
    "financing_revenue": Kept(MONEY, "What holding the deficit takes or saves", ("financing_raised",)),
}
KEPT_WITH_PARTNERS = {
    "exports_by_partner": Kept(REAL, "Exports to a partner", ("exports_to_partner",)),
    "imports_by_partner": Kept(REAL, "Imports from a partner", ("imports_from_partner",)),
}


def _applicable(problem: Problem) -> dict[str, Kept]:
    settings = problem.settings
    assert isinstance(settings, Settings)
    optional = (
        (KEPT_WITH_MIGRATION, settings.migration == "on"),
        (KEPT_WITH_PERSONS, problem.data["counts_persons"]),
        (KEPT_WITH_WAGE_CURVE, settings.labour == "wage-curve"),
        (KEPT_WITH_FINANCING, settings.fiscal == "balanced"),
        (KEPT_WITH_PARTNERS, len(problem.sets["partners"]) > 1),
    )
    return KEPT | {name: one for kept, applies in optional if applies for name, one in kept.items()}


class Recorder:
    """Reads the series off a problem. Variables and definitions of the user's own are kept as they are."""

    def __init__(self, problem: Problem) -> None:
        self._problem, components = problem, problem.rules.components
        own = {
            name: Kept("as declared", component.doc or name)
            for name, component in components.items()
            if isinstance(component, Variable | Definition) and component.block == problem.rules.block
            if len(set(component.over) & KEYS.keys()) == len(component.over)
        }
        standard, replaced = _applicable(problem), standard_rules().components
        wanted = standard | {
            name: kept for name, kept in own.items() if name not in standard or name not in replaced
        }
        self.kept = {
            name: kept for name, kept in wanted.items() if components.keys() >= {*(kept.factors or [name])}
        }

    def _sets(self, name: str) -> tuple[str, ...]:
        return self._problem.rules[(self.kept[name].factors or [name])[0]].over

    def keys(self, name: str) -> tuple[str, ...]:
        return tuple(key for set_name, key in KEYS.items() if set_name in self._sets(name))

    def read(self, value: Callable[[str], Any] | None = None) -> dict[str, Array]:
        """`value` gives a component's numbers; by default those of the problem as it stands.

        If all that it gives have one more axis, so do the series.
        """
        return {
            name: self._read(name, kept, value or self._problem.program.value)
            for name, kept in self.kept.items()
        }

    def _read(self, name: str, kept: Kept, value: Callable[[str], Any]) -> Array:
        problem, factors, sets = self._problem, kept.factors or (name,), self._sets(name)
        values: Any = reduce(mul, map(value, factors), 1.0)
        for divisor in kept.per:
            values = values / value(divisor)
        first, more = problem.rules[factors[0]], range(len(sets), values.ndim)
        if mask := kept.where or (first.where if isinstance(first, Variable) else None):
            values = np.where(np.expand_dims(problem.program.value(mask), [-1] * len(more)), values, np.nan)
        return values.transpose([*(sets.index(set_name) for set_name in KEYS if set_name in sets), *more])
