"""A text table as named columns."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._channel_choice import behaviour, unix_unit
from ..._devices import Device, recognise, title_beside
from ..._source import Request, some, warn
from ._body import Body, RowFormat
from ._heading import read_heading, stated_rate
from ._numbers import find_decimal, no_number
from ._text import (
    Row,
    as_lines,
    find_delimiter,
    is_comment,
    is_meant_as_number,
    last_lines,
    line_end,
    looks_numeric,
    read_content,
    split,
)
from ._wide import KEPT, Middles, fold

_LINE_WITHOUT_DIGITS = re.compile(rb"^[^\d\n]+$", re.MULTILINE)
_TIME_OF_DAY = re.compile(r"(\d+[-/.]\d+[-/.]\d+[ T])?\d\d?:\d\d[:.].*")


class Column(NamedTuple):
    """`values` are floats, or else strings. `damage` is the first row that holds no number."""

    number: int
    name: str
    unit: str
    values: np.ndarray
    damage: tuple[int, str] | None = None

    @property
    def key(self) -> str:
        return self.name.lower().replace(" ", "_")

    @property
    def title(self) -> str:
        return self.name or f"column {self.number + 1}"

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype != object

    @property
    def is_clock(self) -> bool:
        """Whether it holds times of day, or Unix times in any unit."""
        if not self.is_numeric:
            return bool(_TIME_OF_DAY.fullmatch(self.values[len(self.values) // 2][:40]))
        return unix_unit(self.values) is not None


class Grid(NamedTuple):
    """`middle` holds the values between the first and last `KEPT` columns of a very wide one."""

    columns: list[Column]
    body: Body
    has_headings: bool
    sfreq: float | None = None
    device: Device | None = None
    middle: np.ndarray | None = None

    def fault(self, column: Column, first: int = 0) -> str:
        """Why a numeric column cannot be used from its row `first` on, if so."""
        missing = np.isnan(column.values[first:])
        if not column.damage and not missing.any():
            return ""
        row, cell = column.damage or (first + int(missing.argmax()), "")
        return no_number(self.body.line(row), cell, column.name or str(column.number + 1))

    def numbers(self, column: Column, first: int = 0) -> np.ndarray:
        """A column's values from the row `first` on. Raises if any is no number."""
        fault = self.fault(column, first)
        if fault:
            raise ValueError(fault)
        return column.values[first:]


def read_grid(file: Path, request: Request) -> Grid:
    """Learn a table's delimiter, headings and decimal mark from a sample, and then parse it."""
    content = read_content(file, request.encoding)
    delimiter = find_delimiter(content, request.decimal)
    content, middles = fold(content, delimiter)
    head = as_lines(content[: max(line_end(content, 2**14), line_end(content, 0, 8))])
    rows = split(head, delimiter)
    sample = _sample(content, delimiter, rows)
    width, numeric = _numeric_columns(sample)
    if not any(len(row.cells) > numeric[-1] and _is_samples(row, numeric) for row in rows):
        head = as_lines(content[: line_end(content, 2**20)])  # the title is long
        rows = split(head, delimiter)
    if rows and re.match("sep=", rows[0].cells[0], re.IGNORECASE):
        del rows[0]
    names, units, n_above = read_heading(file, rows, width, numeric, delimiter)
    if middles and n_above:
        _check_middle_headings(middles, rows[n_above - 1].line)
    n_lines = rows[n_above - 1].line if n_above else rows[0].line - 1
    start = line_end(content, 0, n_lines)
    sample += [row.cells for row in rows[n_above:][:200] if not is_comment(row.cells)]
    decimal = request.decimal or _find_mark(content, start, delimiter, sample, numeric)
    filled = Counter(i for cells in sample for i, cell in enumerate(cells) if cell)
    texts = frozenset(i for i, count in filled.items() if count > len(sample) / 2)
    form = RowFormat(delimiter, decimal, len(names), numeric, texts)
    title = title_beside(file) + "".join(line[:2000] for line in head[:n_lines])
    grid = parse_grid(file, content, start, form, title, names, units, middles)
    if any(names[width:]) and not grid.device and max(grid.body.texts, default=0) < width:
        warn(file, "it has more headings than values, so the last are taken to be empty.")
    return grid


def _numeric_columns(sample: list[list[str]]) -> tuple[int, list[int]]:
    """The usual width of a row, and the columns that hold a number in at least half the rows."""
    width = Counter(map(len, sample)).most_common(1)[0][0] if sample else 0
    counts = Counter(
        i for cells in sample for i, cell in enumerate(cells) if is_meant_as_number(cell)
    )
    numeric = sorted(i for i, count in counts.items() if count >= len(sample) / 2 and i < width)
    if not numeric:
        raise ValueError("it holds no table of numbers")
    return width, numeric


def parse_grid(
    file: Path,
    content: bytes,
    start: int,
    form: RowFormat,
    title: str,
    names: list[str],
    units: list[str],
    middles: Middles | None,
) -> Grid:
    """The grid whose rows begin at the byte `start`."""
    body = Body(content, start, form._replace(n_folded=middles.width if middles else 0))
    columns = _gather(file, body, names, units)
    grid = Grid(columns, body, any(names), stated_rate(title))
    if middles:
        moved = [c._replace(number=c.number + middles.width * (c.number >= KEPT)) for c in columns]
        middle = middles.parse(body.first_line, body.n_rows, form.decimal)
        return grid._replace(columns=moved, middle=middle)
    is_named = any(names) and "0" not in names[:2]
    letters = "" if is_named else "".join(map(_letter, columns))
    device, names = recognise(title, [column.name for column in columns], letters)
    columns = [column._replace(name=name) for column, name in zip(columns, names, strict=True)]
    return grid._replace(columns=columns, device=device)


def _letter(column: Column) -> str:
    """What a column without a heading looks like, as `Device` spells it."""
    if column.is_clock or not column.is_numeric:
        return "t" if column.is_clock else "x"
    values = column.values[:2000]
    if len(values) > 1 and np.mean(np.diff(values) == 1) > 0.75:
        return "n"
    if np.mean(values == 1) > 0.75:
        return "1"
    return "c" if behaviour(values) or (values == values[0]).all() else "x"


def _gather(file: Path, body: Body, names: list[str], units: list[str]) -> list[Column]:
    """The columns that have a name or hold anything. Tells of the lines that were no rows."""
    if not body.n_rows:
        raise ValueError("it holds no table of numbers")
    if body.cut_line:
        warn(file, f"left out its last line, {body.cut_line}, which is cut short.")
    if body.notes:
        lines = some([line for _, line, _ in body.notes])
        warn(file, f"left out line(s) {lines}, which hold an event or other text, but no samples.")
    inner = [row for row in body.blanks if 0 < row < body.n_rows]
    if 0 < len(set(inner)) < body.n_rows - 1:
        line = body.line(inner[0] - 1) + 1
        warn(file, f"skipped {len(inner)} empty row(s) between samples, the first at line {line}.")
    values = dict(zip(body.form.numeric, body.values, strict=True)) | body.texts
    nothing = np.broadcast_to(np.array("", object), body.n_rows)
    return [
        Column(index, name, units[index], values.get(index, nothing), body.damage.get(index))
        for index, name in enumerate(names)
        if name or index in values
    ]


def _is_samples(row: Row, numeric: list[int]) -> bool:
    return not is_comment(row.cells) and all(looks_numeric(row.cells[i]) for i in numeric[:40])


def _sample(content: bytes, delimiter: str, head: list[Row]) -> list[list[str]]:
    """Some rows that are unlikely to be title: the last, and some from all over a long file."""
    lines = last_lines(content, 40)
    n_rows = max(3, 2**13 // max(map(len, lines), default=1))
    lines = lines[-min(len(head) // 2 + 1, n_rows) :]
    if len(content) > 2**16:
        for position in np.linspace(0.3, 0.9, min(n_rows, 60)) * len(content):
            start = line_end(content, int(position))
            lines.append(content[start : line_end(content, start)])
    rows = split([line.decode(errors="replace") for line in lines], delimiter)
    return [row.cells for row in rows if not is_comment(row.cells)]


def _find_mark(
    content: bytes, start: int, delimiter: str, sample: list[list[str]], numeric: list[int]
) -> str:
    """The decimal mark, by the sample and by the first line that holds each candidate."""
    for mark in {".", ","} - {delimiter}:  # the sample may hold whole numbers only
        position = content.find(mark.encode(), start)
        if position >= 0:
            line = content[content.rfind(b"\n", 0, position) + 1 : line_end(content, position)]
            sample = sample + [row.cells for row in split(as_lines(line), delimiter)]
    return find_decimal([cells[i] for cells in sample if i < len(cells)] for i in numeric)


def _check_middle_headings(middles: Middles, line: int) -> None:
    """Refuse a named column in the middle of a very wide table, where only samples can be."""
    if line in middles.lines:
        index = middles.lines.index(line)
        start, stop = middles.starts[index : index + 2]
        word = _LINE_WITHOUT_DIGITS.search(middles.cells, start, stop)
        if word:
            name = word[0][:40].decode(errors="replace")
            raise ValueError(f"its column {name!r} lies among the samples. Move it to either end")
