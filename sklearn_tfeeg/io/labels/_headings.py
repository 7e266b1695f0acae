"""What the headings of a table of events mean."""

import re
from typing import NamedTuple

from ..formats.text._text import Row, split

SAMPLES = "samples"
SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0, "h": 3600.0}
_UNITS = {
    "s": "s|secs?|seconds?",
    "ms": "ms|msecs?|milliseconds?",
    "us": "[uµμ]s|microseconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    SAMPLES: "samples?|samp|points?|pts|index|idx",
}
# In order of preference. "time" may follow a name, and "event" or "seizure" precede it.
_NAMES = {
    "onset": ("onset", "start", "begin", "from", "latency", "time", "sample"),
    "duration": ("duration", "dur", "length"),
    "end": ("end", "stop", "offset", "finish", "to", "until"),
}
TYPE_NAMES = (
    *("trialtype", "eventtype", "type", "label", "description", "value"),
    *("annotation", "event", "stage", "sleepstage", "class", "condition"),
)
_LONGEST_HEADER = 10_000


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    heading: str
    unit: str  # as written; empty if none is


class Header(NamedTuple):
    line: int
    delimiter: str
    keys: list[str]  # the headings in lower case, without spaces and underscores
    times: dict[str, Column]  # of "onset", "duration" and "end", those that it has
    other_headings: list[str]  # as written, of the columns that are neither those nor known types

    @property
    def is_typed(self) -> bool:
        return not set(self.keys).isdisjoint(TYPE_NAMES)


def as_key(heading: str) -> str:
    return re.sub(r"[\s_]", "", heading.lower())


def unit_of(text: str) -> str | None:
    """The unit of time that a text such as "(msec)" names, if any."""
    bare = text.lower().strip("([ .])").removeprefix("in ")
    return next((unit for unit, spelt in _UNITS.items() if re.fullmatch(spelt, bare)), None)


def find_header(lines: list[str]) -> Header | None:
    """A title can hold the same words as the headings, but has no times under it."""
    found = []
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_HEADER or not re.search("|".join(_NAMES["onset"]), line.lower()):
            continue
        readings = [
            _as_header(Row(number, row.cells), delimiter)
            for delimiter in "\t;,| "
            if delimiter in line or delimiter == "\t"
            for row in split([line.lstrip("#% ")], delimiter)
        ]
        timed = [header for header in readings if "onset" in header.times]
        header = next((header for header in timed if header.is_typed), timed[0] if timed else None)
        if header and header.is_typed and _has_times_below(header, lines):
            return header
        if header and (header.is_typed or len(header.times) > 1 or "onset" in header.keys):
            found.append(header)
    return max(found, key=lambda header: (header.is_typed, len(header.times)), default=None)


def _has_times_below(header: Header, lines: list[str]) -> bool:
    below, index = lines[header.line : header.line + 5], header.times["onset"].index
    rows = split(below, header.delimiter)
    cell = rows[0].cells[index] if rows and len(rows[0].cells) > index else ""
    return bool(re.fullmatch(r"[-+\d.,: ]+|n/a", cell) or unit_of(cell))


def _as_header(row: Row, delimiter: str) -> Header:
    """Read a row as headings, and find the best column for each kind of time."""
    cells: list[str] = []
    for cell in row.cells:
        if delimiter == " " and cells and cell.startswith(("(", "[")):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    parsed, times = [_name_and_unit(cell) for cell in cells], {}
    for role, names in _NAMES.items():
        found = [
            (names.index(name), unit_of(unit) == SAMPLES, index)
            for index, (name, unit) in enumerate(parsed)
            if name in names
        ]
        if found:
            index = min(found)[2]
            times[role] = Column(index, cells[index], parsed[index][1])
    timed = {column.heading for column in times.values()}
    others = [cell for cell in cells if cell not in timed and as_key(cell) not in TYPE_NAMES]
    return Header(row.line, delimiter, [as_key(cell) for cell in cells], times, others)


def _name_and_unit(heading: str) -> tuple[str, str]:
    """Part a heading such as "Seizure Start (ms)" into "start" and "(ms)"."""
    name, unit = re.fullmatch(r"([^(\[]*)(.*)", heading, re.DOTALL).groups()  # type: ignore[union-attr]
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if not unit and len(words) > 1 and unit_of(words[-1]):
        unit = words.pop()
    elif not unit and words[:1] == ["sample"]:
        unit, words = SAMPLES, words[1:] or words
    name = "".join(word for word in words if word != "in")
    return re.sub(r"^(event|seizure|sz|time)(?=.)|(?<=.)time$", "", name), unit
