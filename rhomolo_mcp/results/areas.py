"""The areas that results are reported for: the whole economy, groups, countries and regions."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from rhomolo_mcp.accounts.benchmark import Region
from rhomolo_mcp.arrays import Array, ratio
from rhomolo_mcp.errors import Fault, InputError, suggestion
from rhomolo_mcp.simulation.outcome import Outcome

LEVELS = ("total", "group", "country", "region")
TOTAL = 0  # the row of the whole economy
MEMBER_STATES = {
    "AT": "Austria", "BE": "Belgium", "BG": "Bulgaria", "CY": "Cyprus", "CZ": "Czechia", "DE": "Germany",
    "DK": "Denmark", "EE": "Estonia", "EL": "Greece", "ES": "Spain", "FI": "Finland", "FR": "France",
    "HR": "Croatia", "HU": "Hungary", "IE": "Ireland", "IT": "Italy", "LT": "Lithuania", "LU": "Luxembourg",
    "LV": "Latvia", "MT": "Malta", "NL": "Netherlands", "PL": "Poland", "PT": "Portugal", "RO": "Romania",
    "SE": "Sweden", "SI": "Slovenia", "SK": "Slovakia",
}  # fmt: skip
CLASSES = ("less developed", "transition", "more developed")
_AFTER_IN = {"EU": "the EU", "Netherlands": "the Netherlands", "All regions": "all regions"}
_NO_GROUP = "no group"
_THRESHOLDS = (0.75, 1.0)
_DERIVED_BASIS = (
    "benchmark GDP per head in money, not purchasing power: under 75%, 75–100% and over 100% of the average"
)


class Area(NamedTuple):
    level: str
    code: str
    name: str = ""
    country: str = ""
    group: str = ""

    @property
    def title(self) -> str:
        return self.name or self.code

    @property
    def label(self) -> str:
        """The name, and a region's code after it."""
        return f"{self.name} ({self.code})" if self.level == "region" and self.name else self.title

    @property
    def place(self) -> str:
        """As it reads after "in"."""
        if self.level == "group":
            return f"the {self.code} regions" if self.code in CLASSES else f"the group {self.code}"
        return _AFTER_IN.get(self.label, self.label)


@dataclass(frozen=True, eq=False)
class Areas:
    """`members` is (area, region): 1 where the region lies in the area. The order is that of `LEVELS`."""

    all: tuple[Area, ...]
    members: Array
    group_basis: str

    def __getitem__(self, row: int) -> Area:
        return self.all[row]

    def sum(self, regional: Array) -> Array:
        """Add an array over its last axis, the region, into areas. Absent cells count as zero."""
        regional = np.where(np.isnan(regional), 0.0, regional)
        larger = self.members[: -regional.shape[-1]]
        return np.concatenate([regional @ larger.T, regional], axis=-1)

    def rows(self, *levels: str) -> list[int]:
        return rows_of(self.all, levels)

    def codes_in(self, rows: Sequence[int]) -> list[str]:
        """The regions that lie in any of these areas."""
        inside = self.members[list(rows)].sum(axis=0)
        return [self[row].code for row in compress(self.rows("region"), inside)]

    def find(self, name: str) -> int:
        return find_area(self.all, name)


def rows_of(areas: Sequence[Area], levels: Sequence[str]) -> list[int]:
    for level in levels:
        if level not in LEVELS:
            raise InputError(Fault(f"'{level}' is not a kind of area.", remedy=suggestion(level, LEVELS)))
    return [row for row, area in enumerate(areas) if area.level in levels]


def find_area(areas: Sequence[Area], name: str) -> int:
    """The row of a code, or else of a name. `total` is the whole economy."""
    codes = [area.code for area in areas]
    for words in (codes, [area.name for area in areas], [LEVELS[TOTAL]]):
        if name and name in words:
            return words.index(name)
    raise InputError(Fault(f"There is no area '{name}'.", remedy=suggestion(name, codes)))


def areas_of(outcome: Outcome) -> Areas:
    return _areas(outcome.record.regions, *_groups(outcome))


def possible_areas(regions: Sequence[Region]) -> tuple[Area, ...]:
    """Before a run, when it is not yet known which classes of income there will be."""
    if any(region.group for region in regions):
        return _areas(regions, [region.group or _NO_GROUP for region in regions], "").all
    return _areas(regions, [""] * len(regions), "").all + tuple(Area("group", name) for name in CLASSES)


def _areas(regions: Sequence[Region], group_of: list[str], basis: str) -> Areas:
    countries = list(dict.fromkeys(region.country for region in regions))
    groups = sorted(dict.fromkeys(filter(None, group_of)), key=_poorest_first)
    whole = "EU" if set(countries) == set(MEMBER_STATES) else "All regions"
    areas = (
        Area("total", whole, whole),
        *(
            Area("group", group, group[0].upper() + group[1:] if group in CLASSES else group)
            for group in groups
        ),
        *(Area("country", code, MEMBER_STATES.get(code, ""), code) for code in countries),
        *(
            Area("region", r.code, r.name, r.country, group)
            for r, group in zip(regions, group_of, strict=True)
        ),
    )
    members = np.vstack(
        [
            np.ones(len(regions)),
            *([own == group for own in group_of] for group in groups),
            *([region.country == country for region in regions] for country in countries),
            np.eye(len(regions)),
        ]
    )
    return Areas(areas, members, basis)


def population(outcome: Outcome, baseline: bool = False) -> Array:
    """(year, region): the run's own where it has one, since people may move."""
    if series := outcome.series.get("population"):
        return series.baseline if baseline else series.value
    return np.tile([region.population for region in outcome.record.regions], (len(outcome.years), 1))


def _poorest_first(group: str) -> int:
    return CLASSES.index(group.casefold()) if group.casefold() in CLASSES else len(CLASSES)


def _groups(outcome: Outcome) -> tuple[list[str], str]:
    """Each region's group and what the groups rest on: the benchmark's own, or else classes of income."""
    record = outcome.record
    if any(region.group for region in record.regions):
        basis = record.labels.get("group_basis", "the benchmark's regions sheet")
        return [region.group or _NO_GROUP for region in record.regions], basis
    if outcome.years:
        gdp, people = outcome.series["gdp"].baseline[0], population(outcome, baseline=True)[0]
        relative = ratio(gdp, people) / (gdp.sum() / people.sum())
        classes = [CLASSES[int(y >= _THRESHOLDS[0]) + int(y > _THRESHOLDS[1])] for y in relative.round(9)]
        if len(set(classes)) > 1:
            return classes, _DERIVED_BASIS
    return [""] * len(record.regions), ""
