"""Matrices with known row and column labels, in square or long form, wherever they stand on a sheet."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from operator import itemgetter

import numpy as np

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.errors import Fault, Place, suggestion
from rhomolo_mcp.sheets.grid import Broken, Findings, Sheet, is_blank
from rhomolo_mcp.sheets.names import Names, is_total, key, text
from rhomolo_mcp.sheets.numbers import Numbers, is_dash, looks_numeric
from rhomolo_mcp.sheets.table import HEADER_ROWS, find_header, header_label

MOST_CELL_FAULTS = 200
_OTHER_WAY_ROUND = re.compile(
    r"(destination|to|importer|buyer)s?(\W+(origin|from|exporter|seller)s?\W*)", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Matrix:
    """Values in the order of the names asked for; NaN where a cell could not be read.

    `rows` and `columns` give the position on the sheet of each name that was found. A long table has
    `entries` instead: the position of each value, by row name and column name.
    """

    values: Array
    sheet: Place
    rows: Mapping[str, int] = field(default_factory=dict)
    columns: Mapping[str, int] = field(default_factory=dict)
    entries: Mapping[tuple[str, str], tuple[int, int]] = field(default_factory=dict)


def read_matrix(
    sheet: Sheet, row_names: Names, column_names: Names, findings: Findings, *, blank: float, noun: str
) -> Matrix | None:
    """The matrix whose labels are these names, each being `noun` ("an account"); None if there is none.

    Blank cells, and the cells of a label that is absent, get the value `blank`.
    """
    located = _in_place(sheet, row_names, column_names) or _search(sheet, row_names, column_names, findings)
    if located is None:
        examples = ", ".join(column_names.names[:3])
        remedy = f"It needs labels such as {examples} above its columns and left of its rows."
        findings.faults.append(Fault("No table was found on this sheet.", sheet.whole, remedy))
        return None
    top, left, rows, columns = located
    if _OTHER_WAY_ROUND.fullmatch(corner := text(sheet.rows[top][left])):
        message = (
            f"The corner says '{corner}', but the rows are read as origins, the columns as destinations."
        )
        findings.warnings.append(
            Fault(message, sheet.place(top, left), "If it is right, transpose the table.")
        )
    values = np.full((len(row_names), len(column_names)), blank)
    crossing = np.ix_(row_names.positions(rows), column_names.positions(columns))
    values[crossing] = read_block(sheet, rows, columns, findings, blank)
    _report_other_lines(sheet, top, left, rows, columns, (row_names, column_names), findings, noun)
    return Matrix(values, sheet.whole, rows, columns)


def read_block(
    sheet: Sheet, rows: Mapping[str, int], columns: Mapping[str, int], findings: Findings, blank: float
) -> Array:
    """The numbers where these rows and columns cross, with a fault for each cell that holds none."""
    numbers, labels, positions = Numbers(sheet), list(columns), list(columns.values())
    side_by_side = positions == list(range(positions[0], positions[0] + len(positions)))
    pick = itemgetter(slice(positions[0], positions[-1] + 1)) if side_by_side else itemgetter(*positions)
    lines = [pick(sheet.rows[row]) for row in rows.values()]
    if (plain := numbers.read_plain(list(chain.from_iterable(lines)), blank)) is not None:
        return plain.reshape(len(rows), len(columns))
    block, count = np.empty((len(rows), len(columns))), 0
    for i, (label, row) in enumerate(rows.items()):
        block[i], errors = numbers.read_row(lines[i], blank)
        for j, error in errors.items():
            count += 1
            if count <= MOST_CELL_FAULTS:
                findings.faults.append(error.fault(sheet.place(row, positions[j], f"{label}, {labels[j]}")))
    if count > MOST_CELL_FAULTS:
        findings.faults.append(Fault(f"{count - MOST_CELL_FAULTS:,} more cells hold no number.", sheet.whole))
    return block


_Located = tuple[int, int, dict[str, int], dict[str, int]]


def _in_place(sheet: Sheet, row_names: Names, column_names: Names) -> _Located | None:
    """The fast path: the labels start at A1, spelt and ordered as we write them."""
    if not sheet.rows or tuple(sheet.rows[0][1 : len(column_names) + 1]) != column_names.names:
        return None
    if tuple(row[0] for row in sheet.rows[1 : len(row_names) + 1]) != row_names.names:
        return None
    rows, columns = (
        {name: i for i, name in enumerate(names.names, 1)} for names in (row_names, column_names)
    )
    return 0, 0, rows, columns


def _search(sheet: Sheet, row_names: Names, column_names: Names, findings: Findings) -> _Located | None:
    top, across = find_header(sheet, column_names)
    if not across:
        return None
    left, down = 0, dict[int, int]()
    for column in sorted(
        {*range(min(min(across) + 1, HEADER_ROWS)), *(set(range(sheet.width)) - set(across))}
    )[:HEADER_ROWS]:
        found = _labels_down(sheet, top, column, row_names)
        if len(set(found.values())) > len(set(down.values())):
            left, down = column, found
        if len(set(down.values())) == len(row_names):
            break
    # A region's code in the corner is a title, not a column.
    across.pop(left, None)
    if not down or not across:
        return None
    rows = _first_of_each(down, row_names, lambda row: sheet.place(row, left), findings)
    columns = _first_of_each(across, column_names, lambda column: sheet.place(top, column), findings)
    return top, left, rows, columns


def _labels_down(sheet: Sheet, top: int, column: int, names: Names) -> dict[int, int]:
    found = {}
    for row in range(top + 1, len(sheet.rows)):
        if not any(sheet.rows[row]):
            continue
        position = header_label(lambda back, row=row: sheet.shown(row, column - back), names)  # type: ignore[misc]
        if position is not None:
            found[row] = position
    return found


def _first_of_each(
    found: Mapping[int, int], names: Names, place: Callable[[int], Place], findings: Findings
) -> dict[str, int]:
    """Repeats after the last new label belong to another table, and are left to the check of other lines."""
    lines: dict[str, int] = {}
    wanted = len(set(found.values()))
    for line, position in found.items():
        name = names.names[position]
        if len(lines) == wanted:
            break
        if lines.setdefault(name, line) != line:
            findings.faults.append(Fault(f"The label {name} appears twice.", place(line), "Keep one."))
    return lines


def _report_other_lines(
    sheet: Sheet,
    top: int,
    left: int,
    rows: Mapping[str, int],
    columns: Mapping[str, int],
    names: tuple[Names, Names],
    findings: Findings,
    noun: str,
) -> None:
    """Rows and columns that cross the matrix and hold numbers are totals, or else they are reported."""
    grid, own_rows, own_columns = sheet.rows, set(rows.values()), set(columns.values())
    other_rows = {
        row: (grid[row][left], sheet.place(row, left), [grid[row][column] for column in columns.values()])
        for row in range(top + 1, len(grid))
        if row not in own_rows and any(grid[row]) and not is_total(grid[row][left])
    }
    other_columns = {
        column: (grid[top][column], sheet.place(top, column), [grid[row][column] for row in rows.values()])
        for column in range(min(left + 1, *own_columns), sheet.width)
        if column != left and column not in own_columns and not is_total(grid[top][column])
    }
    for kind, others, own, known, opposite in (
        ("row", other_rows, own_rows, names[0], other_columns),
        ("column", other_columns, own_columns, names[1], other_rows),
    ):
        last, outside = max(own), []
        paired = {key(label) for label, _, _ in opposite.values()} - {""}
        for line, (label, place, cells) in others.items():
            if known.position(label) is not None and line < last:
                continue  # Already reported as a repeat.
            if not any(map(_is_value, cells)) or _adds_up(sheet, kind, cells, rows, columns):
                continue
            if known.position(label) is not None:
                if line == last + 1:
                    findings.faults.append(
                        Fault(f"The label {text(label)} appears twice.", place, "Keep one.")
                    )
                else:
                    outside.append(place)
            elif is_blank(label) and line < last:
                findings.faults.append(
                    Fault(f"This {kind} holds numbers and has no label.", place, "Label or clear it.")
                )
            elif not is_blank(label) and (line < last or key(label) in paired or len(own) < len(known)):
                findings.faults.append(
                    Fault(f"'{text(label)}' is not {noun}.", place, suggestion(text(label), known.names))
                )
            else:
                outside.append(place)
        if outside:
            message = f"The numbers in this {kind} lie outside the table, and are not read."
            if len(outside) > 1:
                message += f" Nor are those of {len(outside) - 1} more {kind}(s)."
            findings.warnings.append(Fault(message, outside[0]))


def _is_value(cell: object) -> bool:
    return isinstance(cell, Broken) or (
        cell not in ("", 0, "0") and not is_dash(cell) and looks_numeric(cell)
    )


def _adds_up(
    sheet: Sheet, kind: str, cells: Sequence[object], rows: Mapping[str, int], columns: Mapping[str, int]
) -> bool:
    """Whether a line holds the matrix's totals, under whatever label."""
    if min(len(rows), len(columns)) < 2 or sum(map(_is_value, cells)) < 2:
        return False
    line, errors = Numbers(sheet).read_row(cells, 0.0)
    sums = read_block(sheet, rows, columns, Findings(), 0.0).sum(0 if kind == "row" else 1)
    return not errors and bool(np.allclose(line, sums, rtol=1e-3, atol=1e-9 * np.nansum(np.abs(sums))))
