"""The sheets of sam.xlsx that list regions, sectors, countries, parameters, partners and members."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache
from typing import Any

from rhomolo_mcp.accounts.benchmark import Member, PartnerShare, Region, Sector
from rhomolo_mcp.accounts.layout import PARTNER_COLUMNS, REGION_COLUMNS, SKILL_COLUMNS, WORLD
from rhomolo_mcp.accounts.read_partners import read_partners
from rhomolo_mcp.errors import Fault, Place, suggestion
from rhomolo_mcp.settings import ABOUT, Value
from rhomolo_mcp.sheets import limits
from rhomolo_mcp.sheets.book import Book
from rhomolo_mcp.sheets.grid import Findings
from rhomolo_mcp.sheets.names import Names, key, some
from rhomolo_mcp.sheets.numbers import looks_numeric
from rhomolo_mcp.sheets.setting import read_setting, read_settings_table
from rhomolo_mcp.sheets.table import Entry, read_table

LABELS = (
    "money_unit",
    "base_year",
    "group_basis",
    "suggested_migration_rate",
    "name",
    "title",
    "description",
    "source",
    "credit",
    "note",
)
_ELASTICITIES = ("variety_elasticity", "origin_elasticity")


@dataclass(frozen=True)
class Tables:
    regions: tuple[Region, ...]
    sectors: tuple[Sector, ...]
    debt: dict[str, float]
    parameters: dict[str, Value]
    labels: dict[str, str]
    members: tuple[Member, ...]
    partners: tuple[PartnerShare, ...]

    def to_json(self) -> dict[str, Any]:
        listed = {name: list(map(vars, part)) for name, part in vars(self).items() if isinstance(part, tuple)}
        return vars(self) | listed

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Tables":
        regions: list[dict[str, Any]] = [
            {name: tuple(entry) if isinstance(entry, list) else entry for name, entry in region.items()}
            for region in stored["regions"]
        ]
        return cls(
            tuple(Region(**region) for region in regions),
            tuple(Sector(**sector) for sector in stored["sectors"]),
            stored["debt"],
            stored["parameters"],
            stored["labels"],
            tuple(Member(**member) for member in stored["members"]),
            tuple(PartnerShare(**share) for share in stored["partners"]),
        )


def read_tables(
    book: Book, findings: Findings, listed: Callable[[Sequence[Region], Sequence[Sector]], None] | None = None
) -> Tables | None:
    """None if the regions or the sectors are unknown; else `listed` hears of them before the rest is read.

    A number that is at fault is NaN.
    """
    regions = _regions(book, findings)
    sectors = _sectors(book, regions, findings)
    parameters, labels = _parameters(book, findings)
    if not regions or not sectors:
        return None
    place = Place(str(book.path))
    limits.require(len(regions) ** 2 * len(sectors), limits.TRADE_CELLS, "trade links", place)
    if listed:
        listed(regions, sectors)
    debt = _debt(book, regions, findings)
    members = _members(book, regions, sectors, findings)
    partners = read_partners(_records(book, "partners", PARTNER_COLUMNS, (), findings), regions, sectors)
    return Tables(regions, sectors, debt, parameters, labels, members, partners)


def _records(
    book: Book,
    name: str,
    required: Sequence[str],
    optional: Sequence[str],
    findings: Findings,
    limit: int = 0,
    is_code: Callable[[str], bool] = lambda _: False,
) -> list[Entry]:
    """A table with a `limit` on its rows must be there; the others may be absent or empty."""
    sheet = book.sheet(name)
    if sheet is None:
        near = get_close_matches(name, [key(other) for other in book.names.names], n=1, cutoff=0.8)
        remedy = f"Is it the sheet '{book.names.find(near[0])}'?" if near else ""
        if limit or near:
            remedy = remedy or f"Add it, with the columns {', '.join(required)}."
            findings.faults.append(Fault(f"The sheet '{name}' is missing.", Place(str(book.path)), remedy))
        return []
    if not limit and not any(map(sheet.filled, range(len(sheet.rows)))):
        return []
    if limit and len(sheet.rows) > 10 * limit:
        limits.require(sum(any(row) for row in sheet.rows) - 1, 10 * limit, "rows", sheet.whole)
    if name == "parameters":
        return read_settings_table(sheet, findings)
    records = read_table(sheet, required, optional, findings, is_code=is_code)
    if limit and records is not None:
        limits.require(len(records), limit, name, sheet.whole)
        if not records:
            findings.faults.append(Fault(f"No {name} are listed.", sheet.whole, "Add a row for each."))
    return records or []


def _by_code(records: list[Entry], column: str) -> Iterator[tuple[str, Entry]]:
    seen: set[str] = set()
    for record in records:
        if (code := record.text(column, required=True)) is None:
            continue
        if key(code) in seen:
            record.fault(column, f"The {column} {code} is listed twice.", "Keep one row.")
        else:
            seen.add(key(code))
            yield code, record


def _within(record: Entry, column: str, low: float, high: float, wanted: str) -> float:
    number = record.number(column, required=True)
    if number is not None and not low < number < high:
        record.fault(column, f"The {column} cannot be {number:g}.", f"Give {wanted}.")
        return math.nan
    return math.nan if number is None else float(number)


def _employment_rate(record: Entry, column: str) -> float:
    """Zero suits a skill that earns no wages; calibration refuses it for any other."""
    return _within(record, column, -math.ulp(0), 1, "a share between 0 and 1, such as 0.65 or 65%")


def _coordinate(record: Entry, column: str, bound: float) -> float | None:
    wanted = f"degrees between -{bound} and {bound}"
    return _within(record, column, -bound - 1e-9, bound + 1e-9, wanted) if record.has(column) else None


def _by_skill(
    records: dict[str, Entry], columns: Sequence[str], low: float, high: float, wanted: str
) -> dict[str, tuple[float, float, float]]:
    """Three optional columns, by region. They are filled whole or not at all."""
    blanks = {
        column: [code for code, record in records.items() if not record.has(column)] for column in columns
    }
    if all(len(codes) == len(records) for codes in blanks.values()):
        return {}
    remedy = f"Fill {', '.join(columns)} for every region, or for none."
    for column, codes in blanks.items():
        if codes and column not in records[codes[0]].cells:
            records[codes[0]].fault(columns[0], f"There is no column '{column}'.", remedy)
        elif codes:
            records[codes[0]].fault(column, f"The {column} is missing for {some(codes, 5)}.", remedy)

    def read(record: Entry) -> tuple[float, float, float]:
        lo, me, hi = (_within(record, c, low, high, wanted) if record.has(c) else math.nan for c in columns)
        return lo, me, hi

    return {code: read(record) for code, record in records.items()}


def _region_records(book: Book, findings: Findings) -> dict[str, Entry]:
    by_skill = [column for columns in SKILL_COLUMNS.values() for column in columns]
    optional = ("name", "latitude", "longitude", "group", *by_skill)
    records = _records(book, "regions", REGION_COLUMNS, optional, findings, limits.REGIONS)
    # A column such as 'unemployment_rate' is more often the user's own than a misspelling.
    for fault in [f for f in findings.faults if f.remedy in {f"Did you mean '{c}'?" for c in by_skill}]:
        findings.faults.remove(fault)
        findings.warnings.append(replace(fault, message=f"{fault.message} It is not read."))
    return dict(_by_code(records, "region"))


def _regions(book: Book, findings: Findings) -> tuple[Region, ...]:
    records = _region_records(book, findings)
    share = "a share above 0 and below 1, such as 0.07 or 7%"
    unemployment = _by_skill(records, SKILL_COLUMNS["unemployment_rates"], 0, 1, share)
    employed = _by_skill(records, SKILL_COLUMNS["employed"], -math.ulp(0), math.inf, "a number of persons")
    countries: dict[str, str] = {}
    regions = []
    for code, record in records.items():
        country = record.text("country", required=True) or code
        low, medium, high = (_employment_rate(record, column) for column in REGION_COLUMNS[3:])
        regions.append(
            Region(
                code,
                countries.setdefault(key(country), country),
                _within(record, "population", 0, math.inf, "a number above zero"),
                (low, medium, high),
                record.text("name") or "",
                _coordinate(record, "latitude", 90),
                _coordinate(record, "longitude", 180),
                record.text("group") or "",
                unemployment.get(code),
                employed.get(code),
            )
        )
    for region in regions:
        record = records[region.code]
        if key(WORLD) in (key(region.code), key(region.country)):
            record.fault("region", f"{WORLD} stands for the rest of the world.", "Choose another code.")
        elif key(region.code) in countries and [r for r in regions if key(r.country) == key(region.code)] != [
            region
        ]:
            message = f"{region.code} is also a country with other regions, so a scenario could mean either."
            record.fault("region", message, "Choose another code.")
    return tuple(regions)


def _sectors(book: Book, regions: Sequence[Region], findings: Findings) -> tuple[Sector, ...]:
    @cache
    def labels() -> set[str]:
        """The text on the first SAM's sheet, which tells a sector called "Mining etc." from a note."""
        sheet = book.sheet(regions[0].code) if regions else None
        return {key(cell) for row in (sheet.rows if sheet else ()) for cell in row if isinstance(cell, str)}

    def has_activity(code: str) -> bool:
        return key(f"A_{code}") in labels()

    optional = ("name", *_ELASTICITIES)
    records = _records(book, "sectors", ("sector",), optional, findings, limits.SECTORS, has_activity)
    sectors = []
    for code, record in _by_code(records, "sector"):
        variety, origin = (read_setting(record, name, name) for name in _ELASTICITIES)
        sectors.append(
            Sector(code, record.text("name") or "", None if variety is None else float(variety), origin)
        )
    return tuple(sectors)


def _parameters(book: Book, findings: Findings) -> tuple[dict[str, Value], dict[str, str]]:
    parameters, labels = {}, {}
    for written, record in _by_code(_records(book, "parameters", ("name", "value"), (), findings), "name"):
        name = key(written)
        # Any other text describes the benchmark, unless its name looks like a misspelt setting.
        describes = not looks_numeric(record.cells["value"]) and not get_close_matches(
            name, [*ABOUT, *LABELS[:2]], cutoff=0.7
        )
        if name in LABELS or (name not in ABOUT and describes and not _is_choice(record)):
            if label := record.text("value"):
                labels[name] = label
        elif name not in ABOUT:
            record.fault("name", f"'{written}' is not a parameter.", suggestion(name, [*ABOUT, *LABELS[:2]]))
        elif (value := read_setting(record, name, "value")) is not None:
            parameters[name] = value
    return parameters, labels


def _is_choice(record: Entry) -> bool:
    choices = (choice for setting in ABOUT.values() for choice in setting.metadata["choices"])
    return key(record.cells["value"]) in map(key, choices)


def _debt(book: Book, regions: Sequence[Region], findings: Findings) -> dict[str, float]:
    countries, debt = Names(dict.fromkeys(region.country for region in regions)), {}
    records = _records(book, "countries", ("country", "debt"), (), findings)
    for code, record in _by_code(records, "country"):
        if (country := countries.find(code)) is None:
            record.fault("country", f"No region lies in '{code}'.", suggestion(code, countries.names))
        else:
            debt[country] = float(record.number("debt") or 0.0)
    if records and (absent := [country for country in countries.names if country not in debt]):
        place = Place(records[0].place("").file, records[0].place("").sheet)
        findings.warnings.append(
            Fault(f"No debt is given for {', '.join(absent)}; it is taken as zero.", place)
        )
    return debt


def _members(
    book: Book, regions: Sequence[Region], sectors: Sequence[Sector], findings: Findings
) -> tuple[Member, ...]:
    places = Names(
        dict.fromkeys([*(region.code for region in regions), *(region.country for region in regions)])
    )
    parents = {"region": places, "country": places, "sector": Names(sector.code for sector in sectors)}
    members = []
    for record in _records(book, "members", ("kind", "code", "parent", "share"), (), findings):
        kind, code, written = (record.text(column, required=True) for column in ("kind", "code", "parent"))
        share = record.number("share", required=True)
        if kind is None or code is None or written is None or share is None:
            continue
        if key(kind) not in parents:
            record.fault("kind", f"'{kind}' is not a kind of member.", suggestion(kind, parents))
        elif (parent := parents[key(kind)].find(written)) is None:
            record.fault(
                "parent",
                f"'{written}' is not in this benchmark.",
                suggestion(written, parents[key(kind)].names),
            )
        else:
            members.append(Member(key(kind), code, parent, float(share)))
    return tuple(members)
