"""Numbers as spreadsheets in any locale write them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..._source import option
from ._text import looks_numeric

LARGEST = 1e30  # beyond any sample or time stamp, and safe to multiply
_PLAIN = str.maketrans({"\u2212": "-", "'": None, "\xa0": None, "\u202f": None})
_OTHER_MARK = {".": ",", ",": "."}
_THOUSANDS = {
    mark: re.compile(rf"[-+\u2212]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in _OTHER_MARK.items()
}


def find_decimal(columns: Iterable[Sequence[str]]) -> str:
    """Go by the first number whose mark cannot be one of thousands."""
    mark, doubtful = ".", None
    for cells in columns:
        unsure, has_integers = None, False
        for cell in filter(looks_numeric, cells):
            marks = [character for character in cell if character in ".,"]
            if not marks:
                has_integers = True
            elif len(marks) > 1:
                # In 1,234.5 the last mark is the decimal one; in 1,234,567 the other is.
                return marks[-1] if marks[0] != marks[-1] else _OTHER_MARK[marks[0]]
            elif not _THOUSANDS[marks[0]].fullmatch(cell):
                return marks[0]
            else:
                unsure, mark = unsure or cell, marks[0]
        doubtful = doubtful or (unsure if has_integers else None)
    if doubtful:
        raise ValueError(
            f"{doubtful!r} can be a fraction or a number of thousands. Set {option('decimal')} "
            "to the decimal mark, ',' or '.'"
        )
    return mark


def parse_number(cell: str, decimal: str) -> float:
    """NaN stands for anything that is not a number."""
    thousands = _OTHER_MARK[decimal]
    if not looks_numeric(cell) or (thousands in cell and not _THOUSANDS[thousands].fullmatch(cell)):
        return np.nan
    try:
        return float(cell.translate(_PLAIN).replace(thousands, "").replace(decimal, "."))
    except ValueError:
        return np.nan


def parse_column(cells: Sequence[str], lines: Sequence[int], name: str, decimal: str) -> np.ndarray:
    """The cells of the column `name` as numbers; `lines` serve the error for any that is none."""
    values = None
    if decimal == "." and "_" not in "".join(cells):  # float() would take 1_0 for 10
        try:
            values = np.array(cells, dtype=np.float64)
        except ValueError:
            values = None
    if values is None:
        values = np.array([parse_number(cell, decimal) for cell in cells])
    is_valid = np.abs(values) < LARGEST
    if not is_valid.all():
        first = int(is_valid.argmin())
        raise ValueError(no_number(lines[first], cells[first], name))
    return values


def no_number(line: int, cell: str, name: str) -> str:
    """The message for a cell that should hold a number."""
    fault = f"has {cell[:30]!r}" if cell else "has no value"
    return (
        f"line {line} {fault} in column {name[:40]!r}, where a number below 1e30 is needed. "
        "Correct or remove it"
    )
