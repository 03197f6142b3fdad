"""Safe writing, hashes of inputs, and the data that ships with the package."""

import os
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rhomolo_mcp.errors import Fault, InputError, Place, suggestion
from rhomolo_mcp.folders import sha256 as sha256
from rhomolo_mcp.folders import writing

FilePath = str | os.PathLike[str]

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries sam/ inside the package; a checkout has it beside the package.
SHIPPED = _PACKAGE / "sam" if (_PACKAGE / "sam").is_dir() else _PACKAGE.parent / "sam"
DEFAULT_BENCHMARK, DEFAULT_SCENARIO = "eu", "cohesion"
_PARTIAL = ".rhomolo-partial"
_ABANDONED_AFTER = 3600  # seconds


@contextmanager
def atomic(target: Path) -> Iterator[Path]:
    """Yield a temporary path beside `target`, which takes its place only once it is written whole.

    What stood there is moved to replaced/, unless nothing would be lost with it.
    """
    with _temporary(target) as temporary:
        yield temporary
        if target.name.endswith(_PARTIAL):
            temporary.replace(target)
        else:
            with writing(target.parent) as register:
                register.put(temporary, target.name)


def write_whole(content: bytes, target: Path) -> None:
    with atomic(target) as temporary:
        temporary.write_bytes(content)


@contextmanager
def disposable(target: Path) -> Iterator[Path]:
    """As `atomic`, for a file that only saves time, such as a checkpoint: what stood there is not kept."""
    with _temporary(target) as temporary:
        yield temporary
        temporary.replace(target)


@contextmanager
def _temporary(target: Path) -> Iterator[Path]:
    target.parent.mkdir(parents=True, exist_ok=True)
    _remove_abandoned(target.parent)
    temporary = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}{_PARTIAL}")
    try:
        yield temporary
    except OSError as error:
        if error.errno and str(error.filename or temporary) == str(temporary):
            error.filename = str(target)  # the name that the user knows
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()


def _remove_abandoned(folder: Path) -> None:
    """What a killed process left half-written."""
    for path in folder.glob(f".*{_PARTIAL}"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER:
                path.unlink()


def refuse_overwriting(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Raise if any output is one of the inputs, under whatever name."""
    existing = [path for path in inputs if path.exists()]
    faults = [
        Fault(
            "This is an input, and inputs are never overwritten.", Place(str(path)), "Choose another --out."
        )
        for path in outputs
        if path.exists() and any(path.samefile(source) for source in existing)
    ]
    if faults:
        raise InputError(faults)


def shipped_benchmarks() -> dict[str, Path]:
    return {path.parent.name: path.parent for path in sorted(SHIPPED.glob("*/sam.xlsx"))}


def shipped_scenarios() -> dict[str, Path]:
    paths = sorted((SHIPPED / "scenarios").iterdir())
    return {path.stem: path for path in paths if path.suffix in (".toml", ".xlsx")}


def find_benchmark(name: FilePath) -> Path:
    """A path that exists, or else the shipped benchmark of that name.

    A folder that only shares a shipped name, such as the output folder `eu`, does not hide it.
    """
    path, shipped = Path(name), shipped_benchmarks()
    hides = path.is_dir() and any(
        entry.name.lower().startswith(("sam", "regions")) for entry in path.iterdir()
    )
    if hides or (path.exists() and str(name) not in shipped):
        return path
    return _shipped(str(name), shipped, "folder", "benchmark")


def find_scenario(name: FilePath) -> Path:
    """A file that exists, or else the shipped scenario of that name, or else a folder of CSV files."""
    path, shipped = Path(name), shipped_scenarios()
    if path.is_file() or (path.is_dir() and str(name) not in shipped):
        return path
    return _shipped(str(name), shipped, "file", "scenario")


def _shipped(name: str, shipped: dict[str, Path], thing: str, kind: str) -> Path:
    if name in shipped:
        return shipped[name]
    message = f"There is no such {thing}, and no shipped {kind} of that name."
    raise InputError(Fault(message, Place(name), suggestion(name, shipped)))
