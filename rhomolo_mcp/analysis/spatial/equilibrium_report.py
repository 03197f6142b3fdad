"""The report of a spatial equilibrium: where the firms are, and whether they stay there."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from rhomolo_mcp.analysis.spatial.equilibrium import SpatialEquilibrium
from rhomolo_mcp.report.charts import ranking_chart
from rhomolo_mcp.report.content import Chart, Column, Report, Table, columns_of
from rhomolo_mcp.report.record_tables import record_tables
from rhomolo_mcp.report.summary import checks_line, incomplete_mark, subtitle
from rhomolo_mcp.report.tables import area_columns, overview, sectors, snapshot
from rhomolo_mcp.report.words import count, figure, signed
from rhomolo_mcp.results.analysis import Analysis
from rhomolo_mcp.results.areas import TOTAL
from rhomolo_mcp.results.indicators import INDICATORS, PERCENT
from rhomolo_mcp.results.parquet_tables import table_of
from rhomolo_mcp.settings import Settings
from rhomolo_mcp.simulation.stability import DURABLES, Mode

PROFIT_UNIT = "change of profit per firm, in % of its fixed cost, for 1% more firms"
_HEADLINE = ("firms", "durable_firms", "gdp", "consumption", "employment", "real_wage", "welfare")
_TESTS = {
    "entry": (
        "Entry",
        "How profit responds to entry",
        f"Eigenvalues: the {PROFIT_UNIT}",
        "Stable if every real part is below 0. Markets clear within the year, from its opening stocks.",
    ),
    "yearly": (
        "Year to year",
        "How a disturbance grows from year to year",
        "Eigenvalues: the factor by which a mode is multiplied each year",
        "Stable if every modulus is below 1. Firms follow the scenario's entry rule, and private capital, "
        "wages and designs their own laws. So do bonds and equity, where assets move.",
    ),
}


def equilibrium_report(found: SpatialEquilibrium, a: Analysis) -> Report:
    record = a.record
    report = Report(
        title=f"Spatial equilibrium: {record.scenario}",
        subtitle=subtitle(a),
        description=record.description,
        alarm=incomplete_mark(a.outcome),
        warnings=[*filter(None, [record.failure]), *record.warnings],
        tables=record_tables(a),
    )
    if not a.years:
        return report
    tests = [test for test in _TESTS if getattr(found, test)]
    level = "country" if len(a.areas.rows("country")) > 3 else "region"
    return replace(
        report,
        sentences=[*_verdict(found, a), _firms_sentence(a)],
        notes=[
            "Firms enter and leave until profit is zero, under the policy and the opening stocks of the "
            "scenario's first year. Capital, wages and designs have had that one year to adjust.",
            checks_line(a.outcome),
        ],
        headline=overview(a, "Headline", _HEADLINE, [0]),
        charts=[ranking_chart(a, "firms", level, 0), *_mode_charts(found, a)],
        tables=[
            _firms_table(a),
            *(modes_table(found, a, test) for test in tests),
            carriers_table(found, a),
            snapshot(a),
            sectors(a),
            *report.tables,
        ],
    )


def _carried_by(mode: Mode, a: Analysis) -> str:
    return mode.describe(a.outcome.labels("sector"), a.outcome.labels("region")) or "no firms"


def _how_many(modes: list[Mode]) -> str:
    unstable = sum(not mode.stable for mode in modes)
    if unstable == len(modes):
        return f"at least {count(unstable, 'mode is', 'modes are')} unstable, and in the leading one"
    return (
        "one mode is unstable, and in it"
        if unstable == 1
        else f"{unstable} modes are unstable, and in the leading one"
    )


def _verdict(found: SpatialEquilibrium, a: Analysis) -> Iterator[str]:
    yield (
        "The equilibrium is stable."
        if found.stable
        else "The equilibrium is UNSTABLE in its assets: firms stay where they are, but assets compound."
        if found.firms_stable
        else "The equilibrium is UNSTABLE: after a small disturbance, firms would move away from it."
    )
    mode = found.entry[0]
    opening = "firms return, and in the least stable mode" if mode.stable else _how_many(found.entry)
    yield (
        f"Entry: {opening} 1% more firms change profit per firm by {signed(mode.eigenvalue.real)} of the "
        f"fixed cost. It is carried by {_carried_by(mode, a)}."
    )
    held = [mode for mode in found.yearly if not mode.with_assets]
    for mode in held[:1]:
        opening = "firms settle, and in the slowest mode" if mode.stable else _how_many(held)
        yield (
            f"Year to year, with {found.settings.entry} entry at a speed of {found.settings.entry_speed:g} "
            f"and assets held: {opening} {_pace(mode)}. It is carried by {_carried_by(mode, a)}."
        )
    for mode in found.yearly[len(held) :]:
        remedy = "" if mode.stable else f" {_remedy_for_assets(found.settings)}"
        yield f"Year to year, with assets moving too: {_pace(mode)}.{remedy}"


def _pace(mode: Mode) -> str:
    rate = figure(100 * abs(abs(mode.eigenvalue) - 1))
    return f"a disturbance {'shrinks' if mode.stable else 'grows'} by {rate}% a year"


def _remedy_for_assets(settings: Settings) -> str:
    causes = {
        "Households do not spend their wealth, so interest on foreign bonds compounds: set wealth_effect to "
        f"the interest rate, {settings.interest:g}, or more.": settings.wealth_effect < settings.interest,
        'Governments borrow their interest: set fiscal = "balanced".': settings.fiscal == "deficit",
        'Saving and investment feed each other: set external = "world-rate".': settings.external
        != "world-rate",
    }
    found = [cause for cause, holds in causes.items() if holds]
    return " ".join(
        [*(found or ["Raise wealth_effect."]), "Until then, distrust the late years of long runs."]
    )


def _firms_sentence(a: Analysis) -> str:
    final, durable, gdp = (a.change(name)[0] for name in ("firms", "durable_firms", "gdp"))
    ranked = sorted(a.areas.rows("region"), key=lambda row: final[row])
    low, high = (f"{a.areas[row].label} {signed(final[row])}" for row in (ranked[0], ranked[-1]))
    spread = f", from {low} to {high}" * (len(ranked) > 1)
    return (
        f"Against the baseline: final-goods firms {signed(final[TOTAL])}{spread}; durable-goods firms "
        f"{signed(durable[TOTAL])}; GDP {signed(gdp[TOTAL])}."
    )


def _firms_table(a: Analysis) -> Table:
    rows, firms = a.areas.rows("region"), a.outcome.series["firms"]
    keys, changes = area_columns([a.areas[row] for row in rows]), 100 * (firms.value / firms.baseline - 1)[0]
    columns = [
        *(
            Column(INDICATORS[name].title, a.change(name)[0, rows], True)
            for name in ("firms", "durable_firms")
        ),
        *(Column(code, changes[:, s], True) for s, code in enumerate(a.outcome.labels("sector"))),
    ]
    note = "N* for all sectors together and for each, and A*. At −100 a sector has left the region."
    return Table("Firms", "Numbers of firms at zero profit", PERCENT, keys + columns, len(keys), note)


def modes_table(found: SpatialEquilibrium, a: Analysis, test: str) -> Table:
    modes: list[Mode] = getattr(found, test)
    values = np.array([mode.eigenvalue for mode in modes])
    name, title, unit, note = _TESTS[test]
    columns = [
        Column("Mode", list(range(1, len(modes) + 1))),
        Column("Real part", values.real, decimals=3),
        Column("Imaginary part", values.imag, decimals=3),
        *[Column("Modulus", np.abs(values), decimals=3)] * (test == "yearly"),
        *[Column("Assets", ["move" if mode.with_assets else "held" for mode in modes])] * (test == "yearly"),
        Column("Stable", ["yes" if mode.stable else "NO" for mode in modes]),
        Column("Carried by", [_carried_by(mode, a) for mode in modes]),
    ]
    return Table(name, title, unit, columns, note=note)


def carriers_table(found: SpatialEquilibrium, a: Analysis) -> Table:
    regions, names = a.record.regions, (*a.outcome.labels("sector"), DURABLES)
    rows = [
        (about[0], number, "yes" if mode.stable else "NO", regions[r].code, regions[r].name, names[s], share)
        for test, about in _TESTS.items()
        for number, mode in enumerate(getattr(found, test), 1)
        for s, r, share in mode.carriers()
    ]
    columns = columns_of(["Test", "Mode", "Stable", "Region", "Name", "Sector"], rows)
    columns.append(Column("Share", 100 * np.array([row[-1] for row in rows], dtype=float), decimals=1))
    unit = "% of the mode's squared per cent changes in numbers of firms"
    note = "The ten largest, or fewer if they make up 90%. stability.parquet has them all."
    return Table("Carriers", "The regions and sectors that carry each mode", unit, columns, 2, note)


def _mode_charts(found: SpatialEquilibrium, a: Analysis) -> Iterator[Chart]:
    regions, names = a.outcome.labels("region"), (*a.outcome.labels("sector"), DURABLES)
    numbers = list(range(1, len(found.entry) + 1))
    values = np.array([mode.eigenvalue.real for mode in found.entry])
    sides = [("Stable", values.clip(None, 0)), ("Unstable", values.clip(0))]
    yield Chart("stacked", "The leading modes of entry", "eigenvalue, real part", numbers, sides)
    mode = next((m for m in (*found.entry, *found.yearly) if not (m.stable or m.with_assets)), found.entry[0])
    carriers = mode.carriers()
    yield Chart(
        "bars",
        f"Who carries the {'least stable' if mode.stable else 'leading unstable'} mode",
        "% of the mode",
        [f"{names[s]}, {regions[r]}" for s, r, _ in carriers],
        [("Share", 100 * np.array([share for *_, share in carriers]))],
    )


def stability_rows(found: SpatialEquilibrium) -> Iterator[pa.Table]:
    """The rows of stability.parquet, a mode at a time. Durable-goods firms have no sector."""
    regions, codes = found.outcome.record.regions, (*found.outcome.labels("sector"), None)
    cells: dict[str, Sequence[str | None]] = {
        "firms": ["durable_goods" if code is None else "final_goods" for code in codes for _ in regions],
        "country": [region.country for region in regions] * len(codes),
        "region": [region.code for region in regions] * len(codes),
        "sector": [code for code in codes for _ in regions],
    }
    for test in _TESTS:
        for number, mode in enumerate(getattr(found, test), 1):
            value, shares = mode.eigenvalue, mode.shares.ravel()
            about = {
                "mode": number,
                "real": value.real,
                "imaginary": value.imag,
                "stable": mode.stable,
                "with_assets": mode.with_assets,
            }
            repeated = {name: np.full(len(shares), one) for name, one in about.items()}
            yield table_of({"test": [test] * len(shares), **repeated, **cells, "share": shares})
