"""A benchmark from its folder of workbooks."""

import os
import re
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path

import numpy as np

from rhomolo_mcp.accounts.benchmark import Benchmark, Region, SamAddresses, Sector
from rhomolo_mcp.accounts.check import check_balance, check_cells
from rhomolo_mcp.accounts.flows import estimate_flows
from rhomolo_mcp.accounts.layout import Layout
from rhomolo_mcp.accounts.plausibility import implausible_numbers
from rhomolo_mcp.accounts.read_matrices import KINDS, read_matrices
from rhomolo_mcp.accounts.read_tables import Tables, read_tables
from rhomolo_mcp.arrays import Array
from rhomolo_mcp.errors import Fault, InputError, Place
from rhomolo_mcp.files import FilePath
from rhomolo_mcp.sheets import cache
from rhomolo_mcp.sheets.book import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, Book, csv_sheets, visible_files
from rhomolo_mcp.sheets.grid import Findings
from rhomolo_mcp.sheets.names import key, some

_WORTH_CACHING = 100_000  # bytes
_CSV_OF_WORKBOOK = re.compile(r"(sam|trade[ _-]costs|trade[ _-]flows)[ _.-]+(.+)", re.IGNORECASE)


@dataclass
class _Parsed:
    """One workbook. `values` is None if it is absent or could not be read at all."""

    values: Array | None = None
    addresses: dict[str, SamAddresses] = field(default_factory=dict)
    tables: Tables | None = None
    findings: Findings = field(default_factory=Findings)
    sources: dict[str, str] = field(default_factory=dict)


def read_benchmark(folder: FilePath, *, balanced: bool = True) -> Benchmark:
    """Read and check a benchmark. Raises InputError with every fault; doubts go in its `warnings`.

    With `balanced=False` its accounts need not balance, nor its workbooks agree with each other.
    """
    benchmark, findings = inspect_benchmark(folder, balanced=balanced)
    if benchmark is None or findings.faults:
        raise InputError(findings.faults)
    return benchmark


def inspect_benchmark(folder: FilePath, *, balanced: bool = True) -> tuple[Benchmark | None, Findings]:
    """As much of a benchmark as can be read, with NaN for the rest, and all that is wrong with it."""
    folder, findings = Path(folder), Findings()
    try:
        folder = _benchmark_folder(folder)
    except InputError as error:
        return None, Findings(list(error.faults))
    sam, trade = _read_workbooks(folder)
    if sam.tables is None or sam.values is None:
        return None, sam.findings
    tables, (costs, flows) = sam.tables, trade
    for parsed in (sam, costs, flows):
        findings.faults += parsed.findings.faults
        findings.warnings += parsed.findings.warnings
    shape = (len(tables.sectors), len(tables.regions), len(tables.regions))
    benchmark = Benchmark(
        **vars(tables),
        sam=sam.values,
        costs=np.full(shape, 1.0 if shape[1] == 1 else np.nan) if costs.values is None else costs.values,
        flows=np.full(shape, np.nan) if flows.values is None else flows.values,
        name=folder.resolve().name,
        sources={**sam.sources, **costs.sources, **flows.sources},
        addresses=sam.addresses,
        trade_addresses={"trade_costs": costs.addresses, "trade_flows": flows.addresses},
    )
    if flows.values is None and not flows.findings.faults:
        benchmark = replace(benchmark, flows=estimate_flows(benchmark), flows_estimated=True)
    findings.faults += check_cells(benchmark) + (check_balance(benchmark) if balanced else [])
    findings.warnings += implausible_numbers(benchmark)
    return replace(benchmark, warnings=tuple(findings.warnings)), findings


def holds_benchmark(path: Path) -> bool:
    """Whether a folder holds a benchmark's files, or a file is one of them rather than a single SAM."""
    if path.is_dir():
        stems = {key(entry.stem) for entry in visible_files(path)}
        return bool(stems & {*KINDS, "regions", "sam_regions"})
    if key(path.stem) == "sam" and path.suffix.lower() in WORKBOOK_SUFFIXES:
        return any(map(Book(path).names.find, ("regions", "sectors")))
    return key(path.stem) in KINDS and key(path.stem) != "sam"


def _benchmark_folder(path: Path) -> Path:
    if path.is_dir():
        return path
    if not path.exists():
        raise InputError(Fault("There is no such folder.", Place(str(path))))
    if key(path.stem) in KINDS:
        return path.parent
    remedy = "Name the folder that holds sam.xlsx. `rhomolo import` makes one from a single SAM."
    raise InputError(Fault("This is a file, and a benchmark is a folder.", Place(str(path)), remedy))


def _find(folder: Path, name: str, warnings: list[Fault]) -> Book | None:
    """A workbook, a subfolder of CSV files, or CSV files named like trade_costs-goods.csv."""
    entries = visible_files(folder)
    whole = [
        path
        for path in entries
        if key(path.stem) == name and (path.is_dir() or path.suffix.lower() in WORKBOOK_SUFFIXES)
    ]
    sheets = {}
    for path in entries:
        prefixed = _CSV_OF_WORKBOOK.fullmatch(path.stem)
        if prefixed and key(prefixed[1]) == name:
            sheets[path] = prefixed[2]
        elif not prefixed and (key(path.stem) if key(path.stem) in KINDS else "sam") == name:
            sheets[path] = path.stem
    parts = csv_sheets(sheets)
    if name == "sam" and not {"regions", "sectors"} <= set(map(key, parts)):
        parts = {}
    if len(whole) > 1:
        message = f"Both {whole[0].name} and {whole[1].name} are here, and either could be the one to read."
        raise InputError(Fault(message, Place(str(folder)), "Move one of them away."))
    if whole and parts:
        message = f"{whole[0].name} is read, and not {some([path.name for path in parts.values()], 3)}."
        warnings.append(Fault(message, Place(str(folder))))
    return Book(whole[0]) if whole else Book(folder, parts) if parts else None


def _absent(folder: Path, name: str) -> Fault:
    suffixes = (*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES, ".xlsb")
    others = {key(path.stem): path.name for path in visible_files(folder) if path.suffix.lower() in suffixes}
    near = get_close_matches(
        name, [stem for stem in others if stem == name or stem not in KINDS], n=1, cutoff=0.7
    )
    remedy = f"Is it {others[near[0]]}?" if near else ""
    return Fault(f"There is no {name}.xlsx in this folder.", Place(str(folder)), remedy)


def _read_workbooks(folder: Path) -> tuple[_Parsed, list[_Parsed]]:
    """The SAMs, and trade costs and flows. Threads read those as soon as regions and sectors are known,
    since unpacking, hashing and calamine all release the interpreter's lock."""
    with ThreadPoolExecutor(2) as pool:
        trade: list[Future[_Parsed]] = []

        def begin_trade(regions: Sequence[Region], sectors: Sequence[Sector]) -> None:
            read = partial(_read_trade, folder, [s.code for s in sectors], [r.code for r in regions])
            for name in () if trade else ("trade_costs", "trade_flows"):
                # The context holds the stated encoding.
                trade.append(pool.submit(copy_context().run, read, name))

        sam = _read(folder, "sam", None, partial(_parse_sam, listed=begin_trade))
        if sam.tables:
            begin_trade(sam.tables.regions, sam.tables.sectors)
        return sam, [future.result() for future in trade]


def _parse_sam(book: Book, parsed: _Parsed, listed: Callable[..., None]) -> None:
    parsed.tables = tables = read_tables(book, parsed.findings, listed)
    if tables:
        regions, accounts = (
            [r.code for r in tables.regions],
            Layout([s.code for s in tables.sectors]).accounts,
        )
        parsed.values, parsed.addresses = read_matrices(
            book, KINDS["sam"], regions, accounts, parsed.findings
        )


def _read_trade(folder: Path, sectors: list[str], regions: list[str], name: str) -> _Parsed:
    def parse(book: Book, parsed: _Parsed) -> None:
        parsed.values, parsed.addresses = read_matrices(book, KINDS[name], sectors, regions, parsed.findings)

    return _read(folder, name, [sectors, regions], parse, required=name == "trade_costs" and len(regions) > 1)


def _read(
    folder: Path, name: str, context: object, parse: Callable[[Book, _Parsed], None], required: bool = True
) -> _Parsed:
    parsed, about_files = _Parsed(), list[Fault]()
    try:
        if (book := _find(folder, name, about_files)) is None:
            fault = _absent(folder, name)
            if required or fault.remedy:
                (parsed.findings.faults if required else about_files).append(fault)
        else:
            _parse_or_restore(book, parsed, [name, context], parse)
    except InputError as error:
        parsed.findings.faults += error.faults
    parsed.findings.warnings += about_files
    return parsed


def _parse_or_restore(
    book: Book, parsed: _Parsed, context: object, parse: Callable[[Book, _Parsed], None]
) -> None:
    """A workbook that was parsed before, in the same `context`, comes from the cache."""
    parsed.sources = book.sources
    entry = [context, [(Path(file).name, digest) for file, digest in book.sources.items()]]
    large = book.size >= _WORTH_CACHING
    if large and _restore(parsed, entry, str(book.path)):
        return
    parse(book, parsed)
    parsed.findings.warnings += book.warnings
    if large and not parsed.findings.faults:
        _remember(parsed, entry, str(book.path))


def _remember(parsed: _Parsed, entry: object, root: str) -> None:
    """Files are named from `root` on, so that a copy elsewhere shares the entry."""
    assert parsed.values is not None
    about = {
        "tables": parsed.tables and parsed.tables.to_json(),
        "addresses": {
            part: {**vars(at), "file": os.path.relpath(at.file, root)}
            for part, at in parsed.addresses.items()
        },
        "warnings": [
            (w.message, os.path.relpath(w.place.file, root), w.place.sheet, w.place.cell, w.remedy)
            for w in parsed.findings.warnings
        ],
    }
    cache.store(entry, parsed.values, about)


def _restore(parsed: _Parsed, entry: object, root: str) -> bool:
    if (stored := cache.load(entry)) is None:
        return False
    parsed.values, about = stored
    parsed.tables = about["tables"] and Tables.from_json(about["tables"])
    for part, at in about["addresses"].items():
        parsed.addresses[part] = SamAddresses(**{**at, "file": str(Path(root, at["file"]))})
    for message, file, sheet, cell, remedy in about["warnings"]:
        parsed.findings.warnings.append(Fault(message, Place(str(Path(root, file)), sheet, cell), remedy))
    return True
