"""Tables of events, as BIDS, SzCORE, TUSZ, MNE and spreadsheets have them."""

import re
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from .._source import Annotation, option, some, warn
from ..formats.text._numbers import find_decimal, parse_column
from ..formats.text._text import Row, split
from ._headings import SAMPLES, SECONDS_IN, TYPE_NAMES, Column, Header, as_key, find_header, unit_of
from ._listing import SCORED_BACKGROUND, Listing

_NONE = ("", "n/a")
_NO_NUMBER = (*_NONE, "na", "nan", "#n/a", "null", "none")
_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NO_DATE = datetime(1970, 1, 1)  # what MNE counts from if a recording has no date
_NEEDS = "a table of events needs the headings onset, duration and trial_type"


class UntypedError(ValueError):
    """The table says when events happened, but not what they were."""


def read_table(
    file: Path,
    lines: list[str],
    sfreq: float | None,
    decimal: str | None,
    label_column: str | None = None,
) -> Listing:
    """Read the lines of a table. Rows of bckg are kept apart from the events."""
    header = find_header(lines)
    if header is None:
        raise ValueError(_NEEDS)
    if label_column is not None and as_key(label_column) not in header.keys:
        raise ValueError(
            f"it has no column {label_column!r}, and nor has its recording. Name one of "
            f"{some(header.other_headings)} in {option('label_column')}"
        )
    if label_column is None and not header.is_typed:
        raise UntypedError(_NEEDS + _or_another_column(header))
    title = "".join(lines[: header.line - 1])
    is_from_mne = "MNE-Annotations" in title
    table = _Table(file, header, lines, sfreq, decimal, label_column)
    labels = table.labels()
    table.keep([label.lower() not in _NONE for label in labels], "type")
    table.keep([cell.lower() not in _NO_NUMBER for cell in table.times("onset")], "onset")
    labels = table.labels()
    onsets, lengths, start = table.onsets_and_lengths()
    events = list(map(Annotation, onsets.tolist(), lengths.tolist(), labels))
    confidences = table.numbers("confidence")
    if "channel" in header.keys and "onset" not in header.keys:
        events, confidences = _join_channels(events, confidences)
    stated = re.search(r"^# orig_time *: *(\d.*)", title, re.MULTILINE)
    if stated:
        start = as_naive(datetime.fromisoformat(stated[1].strip()))
    totals = table.numbers("recordingduration")
    stated = re.search(r"^# *duration *= *(\d+\.?\d*) *sec", title, re.MULTILINE)
    if stated:
        totals = np.array([float(stated[1])])
    is_event = np.array([event.label.lower() != SCORED_BACKGROUND for event in events], bool)
    return Listing(
        [event for event, kept in zip(events, is_event, strict=True) if kept],
        confidences[is_event].tolist() if "confidence" in header.keys else None,
        next((float(total) for total in totals if total > 0), None),
        None if start == _NO_DATE else start,
        [event for event, kept in zip(events, is_event, strict=True) if not kept],
        is_from_mne or start == _NO_DATE,
        recording_start=table.recording_start(),
    )


def _or_another_column(header: Header) -> str:
    if not header.other_headings:
        return ""
    return f", or name one of {some(header.other_headings)} in {option('label_column')}"


def as_naive(moment: datetime) -> datetime:
    """The same moment in UTC, without a time zone, so that any two can be compared."""
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


class _Table:
    def __init__(
        self,
        file: Path,
        header: Header,
        lines: list[str],
        sfreq: float | None,
        decimal: str | None,
        label_column: str | None,
    ) -> None:
        self.file, self.keys, self.sfreq = file, header.keys, sfreq
        self.columns, self.stated_decimal = dict(header.times), decimal
        body = ["" if re.match(r"#+(\s|$)", line) else line for line in lines]
        self.rows = split([""] * header.line + body[header.line :], header.delimiter)
        type_names = TYPE_NAMES if label_column is None else [as_key(label_column)]
        kinds = [self.keys.index(key) for key in type_names if key in self.keys]
        short = []
        for line, cells in self.rows:
            if len(cells) <= self.columns["onset"].index or any(cells[len(self.keys) :]):
                raise ValueError(
                    f"line {line} has {len(cells)} values under {len(self.keys)} headings"
                )
            if len(cells) <= max(column.index for column in self.columns.values()):
                short.append(line)
            cells += [""] * (len(self.keys) - len(cells))
            if "\n" in cells[kinds[0]] and header.delimiter in cells[kinds[0]].partition("\n")[2]:
                raise ValueError(f"line {line} lies in a quotation that an earlier row left open")
        if self.rows:
            self._take_units(self.rows[0])
        filled = [i for i in kinds if any(row.cells[i].lower() not in _NONE for row in self.rows)]
        if self.rows and not filled and label_column is None:
            mend = f"Fill in the column trial_type{_or_another_column(header)}"
            raise UntypedError(f"none of its events has a type. {mend}")
        self.type_index = (filled or kinds)[0]
        if short:
            warn(file, f"the row(s) on line {some(short)} stop before the event's length.")
        if self.labels()[-1:] in (["Total"], ["TOTAL"], ["total"], ["Sum"]):
            warn(file, f"left out line {self.rows.pop().line}, which holds totals.")

    def _take_units(self, row: Row) -> None:
        """If the first row holds units and no times, note them and drop it."""
        written = {role: row.cells[column.index] for role, column in self.columns.items()}
        has_units = any(map(unit_of, written.values())) or not "".join(row.cells).strip("([-])")
        if has_units and not re.search(r"\d", "".join(written.values())):
            del self.rows[0]
            for role, unit in written.items():
                if unit.strip("([-])"):
                    self.columns[role] = self.columns[role]._replace(unit=unit)

    def keep(self, has_it: list[bool], what: str) -> None:
        """Leave out the rows that lack `what`, with a warning."""
        if not all(has_it):
            warn(self.file, f"left out {has_it.count(False)} event(s) that have no {what}.")
            self.rows = [row for row, kept in zip(self.rows, has_it, strict=True) if kept]

    def labels(self) -> list[str]:
        return [row.cells[self.type_index] for row in self.rows]

    def times(self, role: str) -> list[str]:
        column = self.columns.get(role)
        return [row.cells[column.index] if column else "" for row in self.rows]

    def numbers(self, key: str) -> np.ndarray:
        """A column that cutting does not need, so anything but a number is NaN."""
        cells = [row.cells[self.keys.index(key)] if key in self.keys else "" for row in self.rows]
        pattern = re.compile(r"\d*[.,]?\d+([eE][-+]?\d+)?")
        return np.array(
            [c.replace(",", ".") if pattern.fullmatch(c) else "nan" for c in cells], float
        )

    def recording_start(self) -> datetime | None:
        """SzCORE's tables give it in every row, beside the recording's duration."""
        if not {"datetime", "recordingduration"} <= set(self.keys):
            return None
        cells = {row.cells[self.keys.index("datetime")] for row in self.rows}
        try:
            (cell,) = cells
            return datetime.fromisoformat(cell).replace(tzinfo=None)  # the clock on the wall
        except ValueError:  # they differ, or are n/a
            return None

    def onsets_and_lengths(self) -> tuple[np.ndarray, np.ndarray, datetime | None]:
        """In seconds; and the date that they count from, if the onsets are dates."""
        start = None
        first = self.times("onset")[0] if self.rows else ""
        if _DATE.fullmatch(first):
            start = as_naive(datetime.fromisoformat(first))
            start = _NO_DATE if start.year == _NO_DATE.year else start
        onsets, lengths = self._seconds("onset", start), self._seconds("duration")
        if np.isnan(lengths).all():
            lengths = self._seconds("end", start) - onsets
        if len(self.columns) == 1:
            like = [key for key in self.keys if re.search("dur|length|end$|^end|stop|offset", key)]
            if like:
                warn(
                    self.file, f"if {like[0]!r} gives the events' lengths, name it duration or end."
                )
        if (lengths < 0).any():
            line = self.rows[int(np.argmax(lengths < 0))].line
            raise ValueError(f"line {line} has a negative duration, or ends before its onset")
        return onsets, np.nan_to_num(lengths), start

    def _seconds(self, role: str, start: datetime | None = None) -> np.ndarray:
        """NaN where a cell, or the whole column, is missing."""
        cells, values = self.times(role), np.full(len(self.rows), np.nan)
        known = [i for i, cell in enumerate(cells) if cell.lower() not in _NO_NUMBER]
        if not known:
            return values
        cells, lines = [cells[i] for i in known], [self.rows[i].line for i in known]
        column = self.columns[role]
        if start is not None:
            values[known] = [_since(start, *each) for each in zip(cells, lines, strict=True)]
            return values
        unit = self._unit(role, column)
        numbers = parse_column(cells, lines, column.heading, self._decimal(unit))
        if unit != SAMPLES:
            values[known] = numbers * SECONDS_IN[unit]
        elif self.sfreq:
            values[known] = numbers / self.sfreq
        else:
            raise ValueError(f"its times are in samples. Set {option('sfreq')}")
        return values

    def _unit(self, role: str, column: Column) -> str:
        """The unit that a column states, or else the one that the other columns suggest."""
        if column.unit:
            unit = unit_of(column.unit)
            if unit is None:
                raise ValueError(
                    f"the unit {column.unit[:30]!r} is not known. Give times in s, ms, min, h or "
                    "samples"
                )
            return unit
        if column.heading.lower() == "latency":  # samples from 1 in EEGLAB, seconds elsewhere
            raise ValueError("'latency' has no unit. Name it 'onset (s)' or 'onset (samples)'")
        others = [unit_of(other.unit) for other in self.columns.values() if other.unit]
        if not any(unit != "s" for unit in others):
            return "s"
        unit = "s" if role == "onset" else unit_of(self.columns["onset"].unit) or "s"
        warn(
            self.file, f"{column.heading!r} has no unit, unlike other times; it is read in {unit}."
        )
        return unit

    def _decimal(self, unit: str) -> str:
        """The decimal mark of the times."""
        if self.stated_decimal:
            return self.stated_decimal
        columns = [self.times(role) for role in self.columns]
        marked = [cell for cells in columns for cell in cells if re.fullmatch(r"[^:]*[.,].*", cell)]
        # BIDS prescribes seconds and the dot, so 1.375 s is not in doubt.
        if unit in ("s", "min", "h") and not any("," in cell for cell in marked):
            return "."
        if marked and unit in ("ms", "us", SAMPLES) and all(map(_THOUSANDS.fullmatch, marked)):
            raise ValueError(
                f"{marked[0]!r} can be a fraction or a number of thousands. Set "
                f"{option('decimal')} to the decimal mark, ',' or '.'"
            )
        return find_decimal([[cell for cells in columns for cell in cells]])


def _since(start: datetime, cell: str, line: int) -> float:
    if not _DATE.fullmatch(cell):
        raise ValueError(f"line {line} has {cell[:30]!r} among dates such as {start}")
    return (as_naive(datetime.fromisoformat(cell)) - start).total_seconds()


def _join_channels(
    events: list[Annotation], confidences: np.ndarray
) -> tuple[list[Annotation], np.ndarray]:
    """TUSZ repeats an event for each channel that shows it. It lasts while any does."""
    joined: list[Annotation] = []
    highest, latest = list[float](), dict[str, int]()
    for index in sorted(range(len(events)), key=events.__getitem__):
        onset, duration, label = events[index]
        at = latest.get(label)
        if at is not None and onset < joined[at].onset + joined[at].duration - 1e-9:
            first = joined[at]
            joined[at] = first._replace(
                duration=max(first.duration, onset + duration - first.onset)
            )
            highest[at] = np.fmax(highest[at], confidences[index])
        else:
            latest[label] = len(joined)
            joined.append(events[index])
            highest.append(confidences[index])
    return joined, np.array(highest)
