"""What each column of a text table means."""

import re
from collections.abc import Callable

import numpy as np

from ...._core.kinds import kind_from_name
from ...._core.params import is_int, is_list
from ..._devices import matches
from ..._layout import LABEL_NAMES, as_text
from ..._source import Request, option, some
from ._clock import counts_up, keeps_time
from ._grid import Column, Grid
from ._heading import SECONDS_IN
from ._wide import KEPT

_TIME = re.compile(
    r"(t|times?|time_?stamps?|date_?time|elapsed(_time)?|seconds|zeit|temps)(_(\w+))?"
)
_INDEX = re.compile(r"index|idx|id|n|nr|no|row|samples?(_index|_number)?|unnamed.*")
_COUNTER = re.compile(
    r"(sample_?|pack(et|age)_?)?(counter|seq(uence)?)(_?(id|no|num.*))?"
    r"|(sample|pack(et|age))_?(index|count|num.*)|packet(_?id)?"
)
_SUBJECT = re.compile(
    r"(subj(ect)?|patient|participant|person|group)s?[-_.]?(ids?|no|nr|num(ber)?|name|code)?\.?"
)
_TRIAL = re.compile(r"(epoch|trial|run|session)(_?(id|number))?")
_LONGEST_PULSE = 32  # rows; a code that is held longer is a state


class Columns:
    """Sorts a grid's columns into `signals`, those that describe them, and the `left_out`."""

    def __init__(self, grid: Grid, request: Request) -> None:
        self.grid, self.signals = grid, list(grid.columns)
        self.left_out: dict[str, str] = {}
        self._picked = request.channels if is_list(request.channels) else [request.channels]
        self.asked = self._find(request.label_column)
        labels = self._take(lambda c: c is self.asked, all_if_need_be=True)
        named_as_labels = self._take(_is_label, all_if_need_be=True)
        labels += sorted(named_as_labels, key=lambda c: LABEL_NAMES.index(c.key))
        subjects = self._take(lambda c: bool(_SUBJECT.fullmatch(c.key)), all_if_need_be=True)
        subjects.sort(key=lambda c: (c.key.startswith("group"), not c.key.startswith("subj")))
        self.counter = next(filter(self._is_counter, self.signals), None)
        self.trials = self._take(lambda c: c is not self.counter and bool(_TRIAL.fullmatch(c.key)))
        times = self._take_clocks()
        texts = self._take(lambda c: not c.is_numeric, all_if_need_be=True)
        if not self.signals:
            raise ValueError("it has no column of samples")
        self.label = labels[0] if labels else None
        self.subject = subjects[0] if subjects else None
        self.time = times[0] if times else None
        self.texts = [column for column in texts if column is not self.time]
        if any(c.key in ("channel", "ch_name") and not _all_differ(c) for c in texts):
            raise ValueError("it lists the channels one below the other. Give each a column")
        self.leave_out(labels[1:] + subjects[1:], "not EEG")
        if grid.device:
            self.leave_out([c for c in times if not self._has(c)], "a clock")
            if self.counter and not self._has(self.counter):
                self.leave_out([self.counter], "a counter")

    def _has(self, column: Column) -> bool:
        """Whether a column is still among the signals."""
        return any(column is signal for signal in self.signals)

    def _take(self, test: Callable[[Column], bool], all_if_need_be: bool = False) -> list[Column]:
        """Take the columns that pass `test` out of `signals`, unless the user picked them.

        If that would leave no signal, none is taken, except with `all_if_need_be`.
        """
        taken: list[Column] = []
        rest: list[Column] = []
        for column in self.signals:
            is_picked = column.is_numeric and column.name in self._picked
            if test(column) and (column is self.asked or not is_picked):
                taken.append(column)
            else:
                rest.append(column)
        if not rest and not all_if_need_be:
            return []
        self.signals = rest
        return taken

    def _take_clocks(self) -> list[Column]:
        """Take out the times and row numbers. Return the times, the most telling first."""
        grid, device = self.grid, self.grid.device
        times = [
            c for c in self.signals if _is_time(c) or (device and matches(device.time, c.name))
        ]
        if not grid.has_headings and self._picked != [None]:  # numbers count the file's columns
            self._take(lambda c: c.number == 0 and c.is_numeric and counts_up(c.values))
        else:
            self._take(lambda c: any(c is time for time in times))
            self._take(lambda c: bool(_INDEX.fullmatch(c.key)))
        # pandas leaves the heading of its index blank, whatever order the rows are in.
        first = next((c for c in grid.columns if c.is_numeric or not c.name), None)
        if first and first.is_numeric and not first.name:
            is_even = counts_up(first.values) or keeps_time(first.values)
            self._take(lambda c: c is first and (is_even or grid.has_headings))
            if is_even and not self._has(first):
                times.append(first)
        if not times:
            times = [c for c in self.signals if c.is_clock and not (c.is_numeric and c.name)]
        return sorted(times, key=lambda c: bool(device) and not c.is_numeric)

    def leave_out(self, columns: list[Column], reason: str) -> None:
        self.left_out |= {column.title: reason for column in columns}

    def _find(self, wanted: str | int | None) -> Column | None:
        """The column that `label_column` names or numbers."""
        columns, key = self.grid.columns, str(wanted).strip().lower().replace(" ", "_")
        if wanted is None:
            return None
        if is_int(wanted):
            number = int(wanted)
            if self.grid.middle is not None and abs(number) >= KEPT:
                number = next((i for i, c in enumerate(columns) if c.number == number), 2**62)
            if -len(columns) <= number < len(columns):
                return columns[number]
        for column in columns:
            if column.key == key:
                return column
        raise ValueError(
            f"it has no column {wanted!r} for {option('label_column')}; it has "
            f"{some([column.name or column.number for column in columns])}"
        )

    def _is_counter(self, column: Column) -> bool:
        if not column.is_numeric:
            return False
        if self.grid.device:
            return matches(self.grid.device.counter, column.name)
        return bool(_COUNTER.fullmatch(column.key)) or (column.number == 0 and not column.name)

    def kind(self, column: Column) -> tuple[str | None, str]:
        """What the device says that a column is, and how that is known."""
        device = self.grid.device
        if device:
            if matches(device.eeg, column.name):
                return "eeg", f"EEG of {device.name}"
            if matches(device.trigger, column.name):
                return "trigger", f"a marker of {device.name}"
            if matches(device.other, column.name):
                return "other", f"not EEG in {device.name}"
        return None, ""

    def holds_pulses(self, column: Column) -> bool:
        """Whether it is a marker whose brief codes, with zeros between, start events."""
        if not column.is_numeric:
            return False
        if (self.kind(column)[0] or kind_from_name(column.name)) != "trigger":
            return False
        starts = changes(column.values)
        lengths = np.diff(starts, append=len(column.values))[column.values[starts] != 0]
        is_brief = len(lengths) > 0 and np.median(lengths) <= _LONGEST_PULSE
        return bool(is_brief and lengths.sum() < len(column.values) / 2)


def changes(values: np.ndarray) -> np.ndarray:
    """The first row of each run of equal values."""
    differs = values[1:] != values[:-1]
    if values.dtype != object:
        differs &= ~(np.isnan(values[1:]) & np.isnan(values[:-1]))
    return np.append(0, np.flatnonzero(differs) + 1)


def spell(column: Column, rows: np.ndarray | slice = slice(None)) -> list[str]:
    """Cells as labels or names."""
    return [as_text(value) for value in column.values[rows].tolist()]


def _is_time(column: Column) -> bool:
    match = _TIME.fullmatch(column.key)
    return bool(match and (match[4] is None or match[4] in SECONDS_IN))


def _is_label(column: Column) -> bool:
    if column.key == "y" and column.is_numeric:  # it can also be the signal, or an axis
        return not np.nan_to_num(column.values % 1).any()
    if column.key not in LABEL_NAMES:
        return False
    return column.is_numeric or len(column.values) < 50 or not _all_differ(column, 0.8)


def _all_differ(column: Column, share: float = 1) -> bool:
    """Whether the distinct values are at least the given share of the cells."""
    cells = column.values[:10_000]
    return len(set(cells)) >= share * len(cells)


def guess_label(texts: list[Column], per_sample: bool) -> Column | None:
    """The only column of text that repeats as labels do: in runs of samples, or among rows."""
    repeating = [column for column in texts if not _all_differ(column) and column.values.any()]
    repeating = [column for column in repeating if not column.is_clock]
    if len(repeating) != 1:
        return None
    cells = repeating[0].values
    starts = changes(cells)
    n_kinds = len(set(cells[starts]))
    if per_sample:
        lengths = np.diff(starts, append=len(cells))[cells[starts] != ""]
        lasts = np.median(lengths) >= min(4, len(cells) / 4)
        repeats = lasts and n_kinds <= max(20, len(starts) / 2)
    else:
        repeats = n_kinds <= max(2, 0.6 * len(cells))
    return repeating[0] if repeats and n_kinds > 1 else None


def row_names(texts: list[Column]) -> Column | None:
    """The column of text, if any, that gives nearly every row a name of its own."""
    return next((c for c in texts if _all_differ(c, 0.8) and c.values.all()), None)
