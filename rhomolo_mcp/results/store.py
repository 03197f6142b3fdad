"""results.parquet: every variable of a run in one long table, with the run's record in the metadata.

Arrays go to and from pyarrow as raw buffers, because its converters import pandas.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rhomolo_mcp.accounts.benchmark import Region
from rhomolo_mcp.arrays import Array
from rhomolo_mcp.errors import Fault, InputError, Place
from rhomolo_mcp.files import FilePath, atomic
from rhomolo_mcp.folders import Run
from rhomolo_mcp.results import checksums
from rhomolo_mcp.simulation.outcome import Outcome, Record, Series, YearCheck
from rhomolo_mcp.version import FORMAT_VERSION, VERSION

RESULTS = "results.parquet"
METADATA_KEY = "rhomolo"
KEYS = ("country", "region", "sector", "skill")
TEXT_COLUMNS = ("variable", *KEYS)
_NULL = -1
_RUN_AGAIN = "Run the scenario again."


def write_results(outcome: Outcome, path: Path) -> None:
    """Write the outcome, atomically. A cell that the benchmark does not have gets no row."""
    columns, counts = long_columns(outcome)
    labels = text_labels(outcome)
    table = pa.table(
        {
            name: coded(column, labels[name]) if name in labels else number_array(column)
            for name, column in columns.items()
        }
    )
    variables = {
        name: {"keys": s.keys, "unit": s.unit, "description": s.description, "rows": counts[name]}
        for name, s in _flat(outcome).items()
    }
    about = as_stored(outcome.record) | {"complete": outcome.record.complete, "years": outcome.years}
    # Without Arrow's own schema in the file, readers get plain text columns rather than categories.
    options = {"store_schema": False, "use_dictionary": [*TEXT_COLUMNS, "year", "baseline"]}
    with (
        atomic(path) as temporary,
        temporary.open("wb") as file,
        pq.ParquetWriter(
            file, table.schema, write_statistics=["year"], write_page_checksum=True, **options
        ) as writer,
    ):
        writer.write_table(table)
        text = json.dumps({**about, "variables": variables}, default=_plain)
        sums = {
            checksums.RECORD: checksums.of_record(text.encode()),
            checksums.NUMBERS: checksums.of_numbers(outcome),
        }
        writer.add_key_value_metadata({METADATA_KEY: text, **sums})


def as_stored(record: Record) -> dict[str, Any]:
    """Not a copy: `asdict` would take as long over a programme's rows as writing the file does."""
    about = vars(record) | {name: list(map(vars, getattr(record, name))) for name in ("regions", "checks")}
    # The file gets passed on, and where its inputs were kept is nobody else's business.
    inputs = {"/".join(Path(source).parts[-2:]): digest for source, digest in record.inputs.items()}
    return about | {"inputs": inputs if len(inputs) == len(record.inputs) else record.inputs}


def read_results(path: FilePath) -> Outcome:
    """Read a run from its results.parquet, or from the folder that holds it."""
    file = results_file(path)
    place = Place(str(file))
    with file.open("rb") as stream:
        try:
            metadata = pq.read_metadata(stream).metadata or {}
            about = _about(metadata, place)
            parquet = pq.ParquetFile(stream, read_dictionary=TEXT_COLUMNS, page_checksum_verification=True)
            outcome = _outcome(about, parquet.read(use_threads=False))
            checksums.verify(metadata, checksums.NUMBERS, checksums.of_numbers(outcome))
            return outcome
        except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            message = f"This file is damaged, or was changed after its run ({error})."
            raise InputError(Fault(message, place, _RUN_AGAIN)) from error


def run_of(outcome: Outcome) -> Run:
    """What tells this run from others: the same after storing, and whichever solver or machine made it."""
    record = outcome.record
    size = sum(float(np.nansum(np.abs(series.value, order="C"))) for series in outcome.series.values())
    made_of = (record.scenario, record.benchmark, record.settings, record.shocks, record.spending)
    inputs = sorted(record.inputs.values())
    facts = (made_of, inputs, outcome.years, record.complete, f"{size:.10g}")
    digest = hashlib.sha256(json.dumps(facts, default=_plain).encode()).hexdigest()
    return Run(digest, record.scenario, record.complete, inputs)


def results_file(path: FilePath) -> Path:
    """The results of the run that `path` names: the file itself, its folder, or a report beside it."""
    given = Path(path)
    if given.is_file() and given.suffix.lower() not in (".xlsx", ".html"):
        return given
    file = (given.parent if given.is_file() else given) / RESULTS
    if not file.is_file():
        message = f"There is no {RESULTS} here." if given.exists() else "There is no such file or folder."
        raise InputError(Fault(message, Place(str(given)), "Name the --out folder of `rhomolo run`."))
    return file


def long_columns(outcome: Outcome) -> tuple[dict[str, Array], dict[str, int]]:
    """The long table, with text as positions among its labels (−1 is null); and each variable's rows."""
    countries = outcome.labels("country")
    country_of = np.array([countries.index(region.country) for region in outcome.record.regions])
    types = {**dict.fromkeys(TEXT_COLUMNS, np.int32), "year": np.int64, "baseline": float, "value": float}
    # The year varies fastest, so that a path reads down the table.
    flat = _flat(outcome)
    values = {name: np.moveaxis(series.value, 0, -1) for name, series in flat.items()}
    present = {name: ~np.isnan(value) for name, value in values.items()}
    counts = {name: int(mask.sum()) for name, mask in present.items()}
    columns: dict[str, Array] = {name: np.empty(sum(counts.values()), kind) for name, kind in types.items()}
    bounds = pairwise(np.cumsum([0, *counts.values()]))
    for number, ((name, series), (start, end)) in enumerate(zip(flat.items(), bounds, strict=True)):
        mask = present[name]
        cells: dict[str, Array] = dict(
            zip((*series.keys, "year"), np.indices(mask.shape, sparse=True), strict=True)
        )
        if "region" in cells:
            cells["country"] = country_of[cells["region"]]
        cells["year"] = np.array(outcome.years, dtype=int)[cells["year"]]
        cells |= {"baseline": np.moveaxis(series.baseline, 0, -1), "value": values[name]}
        for column, target in columns.items():
            if column not in cells:
                target[start:end] = number if column == "variable" else _NULL
            elif end - start == mask.size:
                target[start:end].reshape(mask.shape)[...] = cells[column]
            else:
                target[start:end] = np.broadcast_to(cells[column], mask.shape)[mask]
    return columns, counts


def text_labels(outcome: Outcome) -> dict[str, tuple[str, ...]]:
    return {"variable": tuple(_flat(outcome)), **{key: outcome.labels(key) for key in KEYS}}


def _flat(outcome: Outcome) -> dict[str, Series]:
    """A series by partner becomes one for each, such as exports_by_partner.US, so that no key repeats."""
    flat = {}
    for name, one in outcome.series.items():
        if one.keys[-1:] != ("partner",):
            flat[name] = one
            continue
        for j, partner in enumerate(outcome.labels("partner")):
            flat[f"{name}.{partner}"] = replace(
                one, keys=one.keys[:-1], value=one.value[..., j], baseline=one.baseline[..., j]
            )
    return flat


def _by_partner(flat: dict[str, Series], partners: tuple[str, ...]) -> dict[str, Series]:
    series = {}
    for name in dict.fromkeys(name.partition(".")[0] for name in flat):
        if name in flat:
            series[name] = flat[name]
            continue
        parts = [flat[f"{name}.{partner}"] for partner in partners]
        value, baseline = (
            np.stack([getattr(one, side) for one in parts], axis=-1) for side in ("value", "baseline")
        )
        series[name] = replace(parts[0], keys=(*parts[0].keys, "partner"), value=value, baseline=baseline)
    return series


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def number_array(values: Array, valid: Array | None = None) -> pa.Array:
    values = np.ascontiguousarray(values)
    bitmap = None if valid is None else pa.py_buffer(np.packbits(valid, bitorder="little"))
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [bitmap, pa.py_buffer(values)])


def coded(positions: Array, labels: Sequence[str]) -> pa.Array:
    """A column of text, from positions among its labels; −1 is null."""
    encoded = [label.encode() for label in labels]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    words = pa.StringArray.from_buffers(len(labels), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded)))
    indices = number_array(np.maximum(positions, 0, dtype=np.int32), positions != _NULL)
    return pa.DictionaryArray.from_arrays(indices, words, safe=False)


def _about(metadata: dict[bytes, bytes], place: Place) -> dict[str, Any]:
    text = metadata.get(METADATA_KEY.encode())
    if text is None:
        message = "This file has no record of a run: another program wrote it, or saved it again."
        raise InputError(Fault(message, place, f"Use the {RESULTS} that `rhomolo run` wrote."))
    checksums.verify(metadata, checksums.RECORD, checksums.of_record(text))
    about = json.loads(text)
    if about["format_version"] != FORMAT_VERSION:
        message = (
            f"Version {about.get('version')} wrote this file in format {about['format_version']}; "
            f"version {VERSION} reads format {FORMAT_VERSION}."
        )
        raise InputError(Fault(message, place, "Use the version that wrote it, or run the scenario again."))
    return about


def _record(about: dict[str, Any]) -> Record:
    def known(kind: type, entries: dict[str, Any]) -> dict[str, Any]:
        # Later versions may add entries within one format.
        names = kind.__dataclass_fields__  # type: ignore[attr-defined]
        return {k: tuple(v) if isinstance(v, list) else v for k, v in entries.items() if k in names}

    regions = tuple(Region(**known(Region, region)) for region in about["regions"])
    checks = tuple(YearCheck(**known(YearCheck, check)) for check in about["checks"])
    return Record(**known(Record, {**about, "regions": regions, "checks": checks}))


def _outcome(about: dict[str, Any], table: pa.Table) -> Outcome:
    series: dict[str, Series] = {}
    outcome = Outcome(_record(about), tuple(about["years"]), series)
    labels = {**text_labels(outcome), "variable": tuple(about["variables"])}
    positions = {name: _positions(table[name], labels[name]) for name in TEXT_COLUMNS}
    year = _numbers(table["year"], np.int64)
    positions["year"] = np.searchsorted(outcome.years, year)
    if not np.array_equal(np.take(outcome.years, positions["year"]), year):
        raise ValueError("it has a year that the run did not")
    numbers = {name: _numbers(table[name], np.float64) for name in ("value", "baseline")}
    for number, (name, variable) in enumerate(about["variables"].items()):
        keys = tuple(variable["keys"])
        rows = np.flatnonzero(positions["variable"] == number)
        cells = tuple(positions[key][rows] for key in ("year", *keys))
        shape = (len(outcome.years), *(len(labels[key]) for key in keys))
        value, baseline = np.full(shape, np.nan), np.full(shape, np.nan)
        value[cells], baseline[cells] = numbers["value"][rows], numbers["baseline"][rows]
        if not len(rows) == np.count_nonzero(~np.isnan(value)) == variable["rows"]:
            raise ValueError(f"{name} does not have its {variable['rows']} rows")
        series[name] = Series(keys, value, baseline, variable["unit"], variable["description"])
    return replace(outcome, series=_by_partner(series, outcome.labels("partner")))


def _view(chunk: pa.Array, kind: type) -> Array:
    if chunk.type != pa.from_numpy_dtype(kind):
        raise TypeError(f"a column holds {chunk.type}")
    if not len(chunk):
        return np.empty(0, kind)
    return np.frombuffer(chunk.buffers()[1], kind)[chunk.offset : chunk.offset + len(chunk)]


def _numbers(column: pa.ChunkedArray, kind: type) -> Array:
    if column.null_count:
        raise ValueError("a number is missing")
    return np.concatenate([np.empty(0, kind), *(_view(chunk, kind) for chunk in column.chunks)])


def _positions(column: pa.ChunkedArray, labels: tuple[str, ...]) -> Array:
    """Each row's position among `labels`. That of a null is arbitrary: no variable reads a key it lacks."""
    position = {label: number for number, label in enumerate(labels)}
    parts: list[Array] = [np.empty(0, np.int32)]
    for chunk in column.chunks:
        lookup = np.array([position[word] for word in chunk.dictionary.to_pylist()] or [0], np.int32)
        parts.append(lookup.take(_view(chunk.indices, np.int32), mode="clip"))
    return np.concatenate(parts)
