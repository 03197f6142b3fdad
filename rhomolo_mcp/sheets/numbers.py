"""Numbers as people write them: as text, with decimal commas, grouped digits, brackets or a dash."""

import datetime
import math
import re
from collections.abc import Sequence
from functools import cached_property
from numbers import Real
from weakref import WeakKeyDictionary

import numpy as np

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.errors import Fault, Place
from rhomolo_mcp.sheets.grid import Broken, Percent, Sheet, is_blank
from rhomolo_mcp.sheets.names import text

DASHES = frozenset(("-", "--", "\u2010", "\u2011", "\u2012", "–", "—", "−"))
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "€": None, "$": None, "£": None})
_ERROR_VALUE = re.compile(r"#[A-Z/0_]+[!?]|#N/A|#NV|Err:\d+")
_LARGEST = 1e100
_MANY = 20
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DIGITS = r"[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[G ']\d{3})+)(?:[M]\d*)?|[M]\d+)(?:[eE][+-]?\d+)?"
# By decimal mark M; the other mark G may group the thousands.
_FORMS = {
    mark: re.compile(_DIGITS.replace("M", mark).replace("G", group), re.ASCII) for mark, group in (".,", ",.")
}
# Text that float() reads just as `Numbers.read` would, unless it is ambiguous.
_PLAIN_ROW = re.compile(r"[0-9eE+\-.\x00]*")
_PLAIN = re.compile(r"-?\d+(\.\d*)?([eE][+-]?\d+)?", re.ASCII)
# Many readers ask about one sheet, and the answer takes a look at every cell.
_MARKS_SEEN: WeakKeyDictionary[Sheet, set[str]] = WeakKeyDictionary()


class NotANumberError(ValueError):
    def __init__(self, message: str, remedy: str = "Give a number.") -> None:
        super().__init__(message)
        self.remedy = remedy

    def fault(self, place: Place) -> Fault:
        return Fault(str(self), place, self.remedy)


def is_dash(cell: object) -> bool:
    return isinstance(cell, str) and text(cell) in DASHES


def _is_eps(cell: str) -> bool:
    """GAMS writes Eps for a zero that it keeps."""
    return cell.strip().casefold() == "eps"


def looks_numeric(cell: object) -> bool:
    """Whether a cell holds a number, even one that is ambiguous."""
    if isinstance(cell, str):
        if _PLAIN.fullmatch(cell):
            return True
        digits, _ = _bare(cell)
        return _is_eps(digits) or any(form.fullmatch(digits) for form in _FORMS.values())
    return isinstance(cell, Real) and not isinstance(cell, bool)


class Numbers:
    """Reads the numbers of one sheet, whose other cells settle whether 1,234 is more than a thousand."""

    def __init__(self, sheet: Sheet | None = None) -> None:
        self._sheet = sheet or Sheet("", "", [])

    def read(self, cell: object) -> float:
        """A finite number, a Percent if it was written as one; a dash is zero. Raises NotANumberError."""
        if isinstance(cell, str) and _ERROR_VALUE.fullmatch(cell.strip()):
            cell = Broken(cell.strip())
        if isinstance(cell, Broken):
            fault = cell.fault(Place())
            raise NotANumberError(fault.message, fault.remedy)
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            remedy = "Format the cell as a number and type it again."
            raise NotANumberError(f"The cell holds a date or time ({cell}), not a number.", remedy)
        if isinstance(cell, str):
            number = self._parse(cell)
        elif isinstance(cell, Real) and not isinstance(cell, bool):
            number = cell if isinstance(cell, Percent) else _float(cell)
        else:
            raise NotANumberError(f"'{cell}' is not a number.")
        if not math.isfinite(number):
            raise NotANumberError(f"'{cell}' is not a finite number.")
        if abs(number) > _LARGEST:
            raise NotANumberError(f"{number:g} is too large to calculate with.")
        return number

    def read_row(self, cells: Sequence[object], blank: float) -> tuple[Array, dict[int, NotANumberError]]:
        """Many cells at once, with NaN and an error for each that is no number. A dash counts as a blank."""
        if (plain := self.read_plain(cells, blank)) is not None:
            return plain, {}
        values, errors = np.full(len(cells), blank), {}
        for i, cell in enumerate(cells):
            if is_blank(cell) or is_dash(cell):
                continue
            try:
                values[i] = number = self.read(cell)
                if isinstance(number, Percent) and isinstance(cell, str):
                    raise NotANumberError(f"'{text(cell)}' is a percentage.", "Give a plain number.")
            except NotANumberError as error:
                values[i], errors[i] = np.nan, error
        return values, errors

    def read_plain(self, cells: Sequence[object], blank: float) -> Array | None:
        """The fast path, for true numbers and blanks, or plain numbers as text; else None."""
        values = self._plain(cells, blank)
        return None if values is None or (abs(values) > _LARGEST).any() else values

    def _plain(self, cells: Sequence[object], blank: float) -> Array | None:
        kinds = set(map(type, cells))
        if kinds <= {float, int}:
            return np.fromiter(cells, float, len(cells))
        if not kinds <= {float, int, str}:
            return None
        words = cells if kinds == {str} else [cell for cell in filter(None, cells) if type(cell) is str]
        if whole := "\0".join(words).strip("\0"):  # type: ignore[arg-type]
            marks = self._marks_seen
            if marks == {","} and "." not in whole:
                whole = whole.replace(",", ".")
                cells = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]
            elif "," in marks or not (marks or self._sheet.separator == ","):
                return None
            if not _PLAIN_ROW.fullmatch(whole):
                return None
        try:
            return np.array([blank if cell == "" else cell for cell in cells], dtype=float)
        except ValueError:
            return None

    def _parse(self, cell: str) -> float:
        if is_dash(cell) or _is_eps(cell):
            return 0.0
        digits, percent = _bare(cell)
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
        if not marks:
            raise NotANumberError(f"'{text(cell)[:60]}' is not a number.")
        ambiguous = _AMBIGUOUS.fullmatch(digits)
        mark = self._decimal_mark(digits, ambiguous[1]) if ambiguous else marks[0]
        number = float(re.sub(r"[ ',]" if mark == "." else r"[ '.]", "", digits).replace(",", "."))
        return Percent(number / 100) if percent else number

    def _decimal_mark(self, digits: str, used: str) -> str:
        seen, semicolons = self._marks_seen, self._sheet.separator == ";"
        if len(seen) == 1:
            return next(iter(seen))
        if not seen and self._rounds_to_units and (used == "," or semicolons):
            return "." if used == "," else ","
        if not seen and used == ("," if semicolons else "."):
            return used
        whole, fraction = digits.replace(used, ""), digits.replace(used, ".")
        raise NotANumberError(
            f"'{digits}' is ambiguous: '{used}' may mark decimals or thousands.",
            f"Write {whole} or {fraction}0.",
        )

    @cached_property
    def _rounds_to_units(self) -> bool:
        """Many whole numbers, all below a thousand: among those, 4,886 is a whole number too."""
        cells = (cell.strip() for row in self._sheet.rows for cell in row if isinstance(cell, str))
        lengths = [len(cell) for cell in set(cells) if cell.isdigit()]
        return len(lengths) >= _MANY and max(lengths) == 3

    @cached_property
    def _marks_seen(self) -> set[str]:
        """The decimal marks of the sheet's numbers that can be read in only one way."""
        if self._sheet not in _MARKS_SEEN:
            _MARKS_SEEN[self._sheet] = {mark for mark, other in (".,", ",.") if self._shows(mark, other)}
        return _MARKS_SEEN[self._sheet]

    def _shows(self, mark: str, other: str) -> bool:
        repeated = re.compile(rf"[{other}][^\0]*[{other}]")
        for row in self._sheet.rows:
            words = [cell for cell in row if isinstance(cell, str)]
            whole = "\0".join(words)
            if mark in whole or repeated.search(whole):
                candidates = (_bare(word)[0] for word in words if mark in word or word.count(other) > 1)
                if any(
                    _FORMS[mark].fullmatch(word) and not _FORMS[other].fullmatch(word) for word in candidates
                ):
                    return True
        return False


def _float(number: Real) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf


def _bare(cell: str) -> tuple[str, bool]:
    """The digits with a leading sign, and whether a percent sign followed."""
    digits = text(cell).translate(_SIGNS).strip().removeprefix("'")
    if digits.startswith("(") and digits.endswith(")"):
        digits = f"-{digits[1:-1].strip()}"
    elif digits.endswith("-"):
        digits = f"-{digits[:-1].strip()}"
    if digits.startswith(("- ", "+ ")):
        digits = digits[0] + digits[2:]
    return digits.removesuffix("%").strip(), digits.endswith("%")
