"""rhomolo run"""

from __future__ import annotations

import argparse
import sys
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from rhomolo_mcp.cli.options import add_inputs, add_solver, output_folder, progress_bar, read_inputs, warn
from rhomolo_mcp.cli.report import add_brief_options, check_brief_options, write_asked_briefs
from rhomolo_mcp.errors import NoEquilibriumError

if TYPE_CHECKING:
    from rhomolo_mcp.simulation.economy import Economy
    from rhomolo_mcp.simulation.outcome import Outcome, YearCheck

CHECKPOINTS = "checkpoints"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    parser.add_argument("--out", metavar="DIR", help="where to write (default: reports/<scenario>)")
    add_solver(parser)
    parser.add_argument(
        "--scale-to",
        metavar="INDICATOR:AREA:YEAR=CHANGE",
        help="scale the whole scenario until this result holds, such as gdp:PL81:2030=1",
    )
    parser.add_argument(
        "--resume",
        action="store_true",
        help="take over the years that an earlier run into --out finished; with --years, extend it",
    )
    parser.add_argument(
        "--listing",
        action="store_true",
        help="write run.lst: each year's solve summary, bounds, levels and marginals",
    )
    parser.add_argument("--no-reports", action="store_true", help="write results.parquet alone")
    parser.add_argument("--detail", action="store_true", help="add regional and sector detail to report.xlsx")
    parser.add_argument("--geojson", metavar="FILE", help="region boundaries for the maps")
    add_brief_options(parser)


def main(args: argparse.Namespace) -> int:
    from rhomolo_mcp.gams.listing import LISTING
    from rhomolo_mcp.report.map.boundaries import read_geojson
    from rhomolo_mcp.report.outputs import output_paths, write_outputs
    from rhomolo_mcp.report.summary import closing_lines
    from rhomolo_mcp.results.analysis import Analysis
    from rhomolo_mcp.simulation.economy import Economy
    from rhomolo_mcp.simulation.forecast import long_run_note
    from rhomolo_mcp.simulation.inputs import protect_inputs
    from rhomolo_mcp.simulation.run import opening_warnings

    benchmark, scenario = read_inputs(args)
    # reports/example is the one report that a checkout keeps.
    out = output_folder(args.out, "example-run" if scenario.name == "example" else scenario.name)
    listing = [out / LISTING] if args.listing else []
    protect_inputs(output_paths(out) + listing, benchmark, scenario)
    if args.geojson:
        read_geojson(args.geojson, benchmark.regions)
    check_brief_options(args, benchmark.regions)
    if args.scale_to is not None:
        from rhomolo_mcp.analysis.scaling import scale_to

        scenario = scale_to(scenario, benchmark, args.scale_to, lambda text: print(text, file=sys.stderr))
        print(f"The scenario is scaled by a factor of {scenario.scale:.6g}.")
    economy = Economy(benchmark, scenario)
    solver = economy.use_solver(args.solver, args.pathampl)
    print(
        f"Scenario '{scenario.name}' on '{benchmark.name}': {len(benchmark.regions)} regions, "
        f"{len(benchmark.sectors)} sectors, {int(economy.problem.bounds().free.sum()):,} conditions a year.\n"
        f"The benchmark replicates to {economy.replication_residual:.0e}. Solver: {solver}."
    )
    if note := long_run_note(economy):
        print(note, flush=True)
    for warning in (told := opening_warnings(economy)):
        warn(warning)
    outcome = _simulate(economy, out, args)
    if args.resume:
        resumed = sum(check.method == "resumed" for check in outcome.record.checks)
        print(f"Took over {resumed} finished years from {out}.")
    for warning in outcome.record.warnings:
        if warning not in told:
            warn(warning)
    analyse = cache(Analysis)
    written = write_outputs(outcome, out, not args.no_reports, args.geojson, args.detail, analyse)
    written += write_asked_briefs(args, analyse(outcome), out)
    summary = closing_lines(analyse(outcome))
    print("", *summary, "", *(f"Wrote {path}" for path in written + listing), sep="\n")
    if not outcome.record.complete:
        raise NoEquilibriumError(outcome.record.failure)
    return 0


def _simulate(economy: Economy, out: Path, args: argparse.Namespace) -> Outcome:
    from rhomolo_mcp.gams.listing import LISTING, write_listing
    from rhomolo_mcp.simulation.checkpoints import Checkpoints
    from rhomolo_mcp.simulation.run import simulate

    solves = len(economy.years) * (1 + economy.simulates_baseline)
    optional_listing = write_listing(economy, out / LISTING) if args.listing else nullcontext()
    with optional_listing as listing, progress_bar("Solving years", solves) as advance:

        def observe(solved: Economy, check: YearCheck) -> None:
            advance()
            if listing:
                listing(solved, check)

        try:
            outcome = simulate(economy, Checkpoints(out / CHECKPOINTS, args.resume), observe)
        except KeyboardInterrupt:
            print("The finished years are kept: the same command with --resume goes on.", file=sys.stderr)
            raise
        if listing:
            listing.note_failure(outcome.record.failure)
    return outcome
