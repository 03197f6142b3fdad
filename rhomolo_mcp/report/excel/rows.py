"""The rows of tables as XML, written by whole arrays: XlsxWriter, cell by cell, would take most of a run.

XlsxWriter writes all the rest, a table's last row included. That row gives the sheet its size and the
columns their styles, and the others go in before it.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial
from html import escape
from io import BytesIO
from itertools import chain, islice
from numbers import Real
from operator import call
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from rhomolo_mcp.arrays import Array

_LONGEST_TEXT = 32_767
_COMPRESSION = 1
_ROWS_AT_ONCE = 2000
# XML has no control characters, so Excel writes _x0001_, and guards text that only looks like that.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_SMALLEST = 1e-290
_FIGURE = b"><v>-0.00000000000000E+000</v></c>"
# 000 to 999, and the same again without the zeros at their ends.
_THREE_DIGITS = (
    np.array([f"{n:03}".rstrip(end) for end in ("", "0") for n in range(1000)], "S3")
    .view(np.uint8)
    .reshape(-1, 3)
)
_STYLED_CELL = re.compile(r'<c r="([A-Z]+)\d+"( s="\d+")')


@dataclass(frozen=True, eq=False)
class Rows:
    """A column is an array of floats, or a list of anything. `top` and the keys of `heights` count from 0."""

    top: int
    columns: Sequence[Array | Sequence[Any]]
    heights: Mapping[int, float]


def with_rows(archive: BytesIO, rows: Mapping[int, Rows]) -> bytes:
    """The workbook with these rows in it, by the position of their sheet."""
    by_part = {f"xl/worksheets/sheet{position + 1}.xml": own for position, own in rows.items()}
    whole = BytesIO()
    with ZipFile(archive) as source:
        parts = {name: _pieces(source.read(name), by_part.get(name)) for name in source.namelist()}
    # Another core makes the pieces, while this one compresses them.
    with (
        ThreadPoolExecutor(1) as other_core,
        closing(other_core.map(call, chain(*parts.values()))) as made,  # type: ignore[type-var]
        ZipFile(whole, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as target,
    ):
        for name, pieces in parts.items():
            with target.open(name, "w") as part:
                part.writelines(islice(made, len(pieces)))
    return whole.getvalue()


def _pieces(xml: bytes, rows: Rows | None) -> list[Callable[[], bytes]]:
    if rows is None:
        return [lambda: xml]
    last = xml.rindex(b"<row ")
    looks = _STYLED_CELL.findall(xml[last:].decode())

    def some_rows(start: int) -> bytes:
        columns = [values[start : start + _ROWS_AT_ONCE] for values in rows.columns]
        return _rows(rows.top + start, looks, columns, rows.heights)

    starts = range(0, len(rows.columns[0]), _ROWS_AT_ONCE)
    return [lambda: xml[:last], *(partial(some_rows, start) for start in starts), lambda: xml[last:]]


def _rows(top: int, looks: list[tuple[str, str]], columns: list[Any], heights: Mapping[int, float]) -> bytes:
    """Each piece is a matrix of characters with a line for each row, padded with zeros that go at the end."""
    span = range(top, top + len(columns[0]))
    numbers = np.add(span, 1).astype(f"S{len(str(span.stop))}").view(np.uint8).reshape(len(span), -1)
    tall = _characters(
        [f'" ht="{heights[row]}" customHeight="1">' if row in heights else '">' for row in span]
    )

    def same(text: str) -> Array:
        return np.frombuffer(text.encode() * len(span), np.uint8).reshape(len(span), -1)

    figures = iter(
        _figures(np.array([values for values in columns if isinstance(values, np.ndarray)], float))
    )
    pieces = [same('<row r="'), numbers, tall]
    for (letters, look), values in zip(looks, columns, strict=True):
        rest = next(figures) if isinstance(values, np.ndarray) else _any_values(values)
        pieces += [same(f'<c r="{letters}'), numbers, same(f'"{look}'), rest]
    return np.hstack([*pieces, same("</row>")]).tobytes().translate(None, b"\0")


def _characters(texts: Sequence[str]) -> Array:
    return np.array([text.encode() for text in texts]).view(np.uint8).reshape(len(texts), -1)


def _figures(values: Array) -> Array:
    """The rest of each cell, with 15 digits as in -1.25E-003. What is not a number leaves its cell empty."""
    shown = np.isfinite(values)
    sizes = np.where(shown & (np.abs(values) > _SMALLEST), np.abs(values), 0.0)
    # The nudge carries 9.999999999999999 over to 10, as rounding will.
    powers = np.floor(np.log10(np.where(sizes > 0, sizes, 1.0)) + 2e-15).astype(int)
    digits = np.rint(sizes * 10.0 ** (14 - powers)).astype(np.int64).clip(max=10**15 - 1)
    text = np.empty((*values.shape, len(_FIGURE)), np.uint8)
    text[:] = np.frombuffer(_FIGURE, np.uint8)
    text[..., 4] *= values < 0
    ending = np.ones(values.shape, bool)
    for start in (18, 15, 12, 9, 6):
        digits, three = np.divmod(digits, 1000)
        text[..., start : start + 3] = _THREE_DIGITS.take(three + 1000 * ending, axis=0)
        ending &= three == 0
    text[..., 5] = np.maximum(text[..., 6], ord("0"))
    text[..., 6] = np.where(text[..., 7], ord("."), 0)
    text[..., 22] = np.where(powers < 0, ord("-"), ord("+"))
    text[..., 23:26] = _THREE_DIGITS.take(np.abs(powers), axis=0)
    text[powers == 0, 21:26] = text[~shown, 1:-4] = 0
    return text


def _any_values(values: Sequence[Any]) -> Array:
    rests = list(map(_rest_of_cell, values))
    positions = {rest: position for position, rest in enumerate(dict.fromkeys(rests))}
    return _characters(list(positions)).take(list(map(positions.__getitem__, rests)), axis=0)


@lru_cache(maxsize=4096, typed=True)
def _rest_of_cell(value: Any) -> str:
    """Text is always text, whatever it looks like."""
    if value is None or value == "":
        return "/>"
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v></c>'
    if isinstance(value, Real):
        return f"><v>{float(value):.16g}</v></c>" if math.isfinite(value) else "/>"
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)[:_LONGEST_TEXT])
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(text, quote=False)}</t></is></c>'
