"""Writing a run's files. The results go first, and no trouble with a report can cost them."""

import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from itertools import chain, count
from pathlib import Path

from rhomolo_mcp.accounts.benchmark import Region
from rhomolo_mcp.errors import RhomoloWarning
from rhomolo_mcp.files import FilePath, sha256
from rhomolo_mcp.folders import one_command, open_elsewhere, writing
from rhomolo_mcp.report.documents import REPORTS, Document, comparison_documents, run_documents
from rhomolo_mcp.report.map.boundaries import Boundaries, read_geojson
from rhomolo_mcp.results.analysis import Analysis
from rhomolo_mcp.results.comparison import Panel
from rhomolo_mcp.results.store import RESULTS, run_of, write_results
from rhomolo_mcp.scenario.write import write_scenario
from rhomolo_mcp.simulation.outcome import Outcome

# The scenario that reproduces a run that had to find sizes.
FOUND = "scenario-found.xlsx"


def output_paths(folder: FilePath) -> list[Path]:
    return [Path(folder, name) for name in (RESULTS, *REPORTS)]


def write_outputs(
    outcome: Outcome,
    folder: FilePath,
    reports: bool = True,
    geojson: FilePath | None = None,
    detail: bool = False,
    analyse: Callable[[Outcome], Analysis] = Analysis,
) -> list[Path]:
    """Write results.parquet, report.xlsx and report.html, and return the paths written.

    A RhomoloWarning tells of files that were moved or got another name, and of older reports that stay.
    A caller that will use the reports' figures again passes an `analyse` that remembers them.
    """
    write, documents = partial(write_results, outcome), list[Document]()
    with writing(folder, run_of(outcome)), ThreadPoolExecutor(1) as other_core:
        # The reports are composed meanwhile, and written only once the results stand.
        results = other_core.submit(copy_context().run, write_or_rename, Path(folder, RESULTS), write)
        try:
            if reports:
                documents += _documents(analyse(outcome), geojson, detail)
        finally:
            written = _write_after(results.result(), outcome, Path(folder), documents)
    return written


def _write_after(results: Path, outcome: Outcome, folder: Path, documents: list[Document]) -> list[Path]:
    written = [results]
    try:
        if outcome.found:
            write = partial(write_scenario, outcome.found)
            written.append(write_or_rename(_found_path(outcome, folder), write))
        for name, write_document in documents:
            written.append(write_or_rename(folder / name, write_document))
    finally:
        _warn_of_stale(folder, written)
    return written


def _found_path(outcome: Outcome, folder: FilePath) -> Path:
    """The run may have been made from the scenario that an earlier one found, which then stays."""
    path, inputs = Path(folder, FOUND), set(outcome.record.inputs.values())
    paths = chain([path], (_numbered(path, number) for number in count(2)))
    return next(path for path in paths if not (path.is_file() and sha256(path) in inputs))


def write_reports(
    analysis: Analysis, folder: FilePath, geojson: FilePath | None = None, detail: bool = False
) -> list[Path]:
    """Write report.xlsx and report.html."""
    with writing(folder, run_of(analysis.outcome)):
        documents = _documents(analysis, geojson, detail)
        return [write_or_rename(Path(folder, name), write) for name, write in documents]


def _documents(a: Analysis, geojson: FilePath | None, detail: bool) -> Iterable[Document]:
    return run_documents(a, boundaries_for(geojson, a.record.regions), detail)


@one_command()
def write_comparison(panel: Panel, folder: FilePath, geojson: FilePath | None = None) -> list[Path]:
    """Write comparison.xlsx and comparison.html."""
    boundaries = boundaries_for(geojson, [r for run in panel.runs.values() for r in run.record.regions])
    documents = comparison_documents(panel, boundaries)
    return [write_or_rename(Path(folder, name), write) for name, write in documents]


def boundaries_for(geojson: FilePath | None, regions: Iterable[Region]) -> Boundaries | None:
    if geojson is None:
        return None
    regions = list(regions)
    boundaries = read_geojson(geojson, regions)
    if missing := list(dict.fromkeys(r.code for r in regions if r.code not in boundaries.rings)):
        shown = ", ".join(missing[:10]) + ", ..." * (len(missing) > 10)
        _warn(f"{geojson} has no boundary for {len(missing)} of the regions: {shown}")
    return boundaries


def write_or_rename(path: Path, write: Callable[[Path], object]) -> Path:
    """Write `path`, or `name-2`, `name-3`... if a program holds it open. Returns the path written."""
    lock = open_elsewhere(path)
    if lock is None:
        try:
            write(path)
        except PermissionError:
            if not path.exists():
                raise
        else:
            return path
    # A numbered file may be somebody's copy, so none is replaced.
    other = next(copy for number in count(2) if not (copy := _numbered(path, number)).exists())
    write(other)
    why = f"open in another program (if it is not, delete {lock.name})" if lock else "open or read-only"
    _warn(f"{path} is {why}, so it stays as it was: OUT OF DATE. Wrote {other.name} instead.")
    return other


def _numbered(path: Path, number: int) -> Path:
    return path.with_stem(f"{path.stem}-{number}")


def _warn_of_stale(folder: Path, written: list[Path]) -> None:
    stale = []
    for path in output_paths(folder):
        copies = sorted(
            copy for n in ("[2-9]", "[1-9][0-9]") for copy in folder.glob(f"{path.stem}-{n}{path.suffix}")
        )
        # A file that made way for a numbered one has had its own warning.
        candidates = copies if set(copies) & set(written) else [path, *copies]
        stale += [old.name for old in candidates if old.is_file() and old not in written]
    if stale:
        _warn(
            f"{folder} still holds {', '.join(stale)} from earlier, OUT OF DATE beside {written[0].name}. "
            "Delete what is not needed; `rhomolo report` writes the reports of the new results."
        )


def _warn(message: str) -> None:
    warnings.warn(message, RhomoloWarning, stacklevel=3)
