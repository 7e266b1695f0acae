"""Tell the title and the headings from the first row of samples."""

import re
from pathlib import Path
from typing import NamedTuple

from ..._source import warn
from ..._units import microvolts_in
from ._text import SPREADSHEET_ERROR, Row, is_comment, is_meant_as_number, is_missing, looks_numeric
from ._wide import KEPT

LONGEST_NAME = 200
SECONDS_IN = {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6}
_BRACKETED = re.compile(r"(.*?)[ _]*[(\[]([^()\[\]]*)[)\]]")
_SPOILT_NUMBER = re.compile(r"^\W*\d+\b|^[^:=]*(?<![\w.])\d+[.,]\d")
_SENSOR = re.compile(r"\b(acc|gyro|motion|imu|ppg|aux)", re.IGNORECASE)
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\b(?:sampling|sfreq|srate|fs)|^[#% ]*rate)"
    r"[ _]?(?:[(\[](k?)Hz[)\]])?[\s\"]{0,9}[:=,;|\t ][\s:=,;|\"]{0,9}(?:eeg_)?"
    r"([1-9] \d{3}(?= ?Hz)|\d{1,6}(?:\.\d+|,\d+(?= ?k?Hz|[;\t]| *$))?(?:e\+?\d\d?)?)"
    r"(?!\d) ?(kHz|[mµu]?s\b(?!/))?",
    re.IGNORECASE | re.MULTILINE,
)


class Heading(NamedTuple):
    names: list[str]
    units: list[str]
    n_rows: int  # of the title and the headings


def stated_rate(title: str) -> float | None:
    """The sampling rate in the title lines, if they state one and no other."""
    rates = set()
    for match in _RATE.finditer(title):
        kilo, number, unit = match.groups("")
        before = re.split(r"[\n,;]", title[max(match.start() - 40, 0) : match.start()])[-1]
        is_of_a_sensor = not re.search("[:=]", before) and _SENSOR.search(before)
        if unit.lower() in ("", "khz") and not is_of_a_sensor:
            # No EEG is sampled at 1.024 Hz, so there the mark sets the thousands apart.
            is_thousands = kilo or unit or re.fullmatch(r"[1-9]\D\d{3}", number)
            rates.add(round(float(re.sub("[, ]", ".", number)) * (1000 if is_thousands else 1), 9))
    if len(rates) != 1:
        return None
    return rates.pop() or None


def is_unit(text: str) -> bool:
    return text.lower() in SECONDS_IN or microvolts_in(text) is not None


def is_row_of_units(cells: list[str]) -> bool:
    return all(is_unit(bare) or not bare for bare in (cell.strip("([-])") for cell in cells))


def read_heading(
    file: Path, rows: list[Row], width: int, numeric: list[int], delimiter: str
) -> Heading:
    """The name and unit of each column, from the rows above the first sample."""
    start = _end_of_headings(file, rows, width, numeric)
    fitted = [_fit(row, width, numeric[-1], delimiter) for row in rows[:start][-2:]]
    if start and not is_comment(rows[start - 1].cells):
        _warn_of_last_row(file, rows[start - 1], fitted, width, numeric)
    candidates = [cells for cells in fitted if cells]
    names = candidates[-1] if candidates else [""] * width
    units = [""] * width
    if len(candidates) == 2 and is_row_of_units(names):
        names, units = candidates[0], [cell.strip("([])") for cell in names]
    units += [""] * (len(names) - len(units))
    for index, name in enumerate(names):
        bracketed = _BRACKETED.fullmatch(name)
        if bracketed and is_unit(bracketed[2]):
            names[index], units[index] = bracketed[1], bracketed[2]
    return Heading(names, units, start)


def _end_of_headings(file: Path, rows: list[Row], width: int, numeric: list[int]) -> int:
    """The number of rows that the title and the headings take."""
    start = _find_body(rows, numeric)
    if width == 1 and rows[start].cells[0] == "0":
        below = [row.cells[0] for row in rows[start + 1 :][:50]]
        if _is_series_heading(file, below):
            start += 1

    def is_event(cells: list[str]) -> bool:
        return sum(map(bool, cells)) <= 2 < len(numeric) and not is_row_of_units(cells)

    # Events can come between the headings and the first sample.
    named = next((i for i in reversed(range(start)) if _is_header(rows[i], numeric)), start)
    between = [row.cells for row in rows[named + 1 : start]]
    if between and all(map(is_event, between)) and not all(map(looks_numeric, between[-1])):
        return named + 1
    return start


def _warn_of_last_row(
    file: Path, row: Row, fitted: list[list[str] | None], width: int, numeric: list[int]
) -> None:
    """Warn if the row above the samples may be a damaged sample, or headings that do not fit."""
    headings = fitted[-1] or []
    is_setting = re.search("[:=]", row.cells[0])
    if all(map(looks_numeric, row.cells)) and not headings:
        warn(file, f"left out line {row.line}, which is shorter than the other rows.")
    elif any(_SPOILT_NUMBER.match(cell) and _is_name(cell) for cell in headings[numeric[0] :]):
        warn(file, f"line {row.line} is taken for headings. If it holds samples, correct it.")
    elif not any(fitted) and not is_setting and len(row.cells) >= max(2, width / 2):
        warn(file, f"line {row.line} does not fit its {width} columns, so they have no names.")


def _fit(row: Row, width: int, last_numeric: int, delimiter: str) -> list[str] | None:
    """A row as headings, of which there can be more than values. A title fills too few cells."""
    cells = row.cells[1:] if row.cells[0] == "#" and len(row.cells) > width else row.cells
    if "=" in cells[0] and is_comment(cells):
        return None
    cells = [cell[:LONGEST_NAME] for cell in (cells[0].lstrip("#% "), *cells[1:])]
    if len(cells) == width - 1 == last_numeric > 1 and not all(map(looks_numeric, cells)):
        cells = ["", *cells]  # R leaves out the heading of the row names
    if any(cells[width:]):
        is_prose = delimiter == " " or ":" in cells[0] or is_comment(row.cells)
        return None if is_prose or not 1 < width < len(cells) <= 2 * width else cells
    fewest_names = 1 if width <= 2 else 2
    if len(cells) > last_numeric and sum(map(bool, cells)) >= fewest_names:
        return (cells + [""] * width)[:width]
    return None


def _is_series_heading(file: Path, below: list[str]) -> bool:
    """Whether a first line 0 is the heading that pandas gives a single column."""
    fractions = [re.sub(r"^[^.,]*", "", cell) for cell in below]
    # Whatever wrote 7.0 or 7.50 would not have written 0; and only Python writes 17 digits.
    is_python = any(len(re.sub(r"\D", "", cell).lstrip("0")) == 17 for cell in below)
    if fractions and all(fractions) and (is_python or any(f.endswith("0") for f in fractions)):
        warn(file, "its first line, 0, is taken for the heading that pandas writes.")
        return True
    if any(fractions) or file.suffix.lower() in (".csv", ".tsv"):
        warn(
            file, "its first line, 0, is read as a sample. If pandas wrote that heading, remove it."
        )
    return False


def _find_body(rows: list[Row], numeric: list[int]) -> int:
    """The index of the first row of samples."""
    last_header = max((i for i, row in enumerate(rows) if _is_header(row, numeric)), default=-1)
    for index, row in enumerate(rows):
        cells = [row.cells[i] for i in numeric if i < len(row.cells)]
        numbers = [cell for cell in cells if looks_numeric(cell)]
        if is_comment(row.cells) or len(cells) < len(numeric):
            continue
        if numbers and index + 1 < len(rows):
            if _is_numbering(numbers) and _heads(row, rows[index + 1]):
                return index + 1
            if row.cells[-1].lower() in ("label", "labels", "class"):
                return index + 1  # the samples are headed by their times
        if len(numbers) == len(cells):
            return index
        # One bad cell does not make a row of samples a title.
        is_damaged = any(cells) and not any(map(_is_name, cells))
        if (is_damaged or len(numbers) > len(cells) / 2) and index > last_header:
            return index
    raise ValueError("it holds no row with a number in every column near its start")


def _is_numbering(cells: list[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    cells = cells[: KEPT - 8]  # the middle of a very wide row is not here
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _heads(row: Row, following: Row) -> bool:
    """Whether 0, 1, 2 and so on number the columns, as pandas writes them."""
    numbers = [cell for cell in row.cells if looks_numeric(cell)]
    return not row.cells[0] or (len(numbers) > 1 and not _is_numbering(following.cells))


def _is_name(cell: str) -> bool:
    return not (is_meant_as_number(cell) or is_missing(cell) or SPREADSHEET_ERROR.fullmatch(cell))


def _is_header(row: Row, numeric: list[int]) -> bool:
    """Whether a row has names above most of the numeric columns."""
    cells = [row.cells[i] for i in numeric[:40] if i < len(row.cells)]
    return sum(map(_is_name, cells)) > len(numeric[:40]) / 2 and not is_comment(row.cells)
