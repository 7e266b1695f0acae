"""Text tables: what each column means."""

import re
from pathlib import Path

import numpy as np

from .._channels import resolve, unique_names
from .._params import is_int
from ._clock import NO_CLOCK, counts_up, is_time, read_clock
from ._grid import Column, Grid, read_grid
from ._layout import (
    LABEL_NAMES,
    SHORTEST_EPOCH,
    SUBJECT_NAMES,
    ambiguous,
    as_text,
    label_events,
)
from ._numbers import parse_number
from ._source import (
    Request,
    Source,
    channels_of,
    option,
    parse_layout,
    settle_rate,
    some,
    stretches_from,
    warn,
)
from ._units import microvolts_in

_INDEX = re.compile(r"index|idx|id|n|nr|no|row|samples?(_index|_number)?|epoch|trial|unnamed.*")
_NUMBERED = re.compile(r"(x|t|v|s|sample|time|col|column)?[_ ]?-?[\d.]+")


class _Roles:
    """Takes the columns that are not samples out of a grid."""

    def __init__(self, file: Path, grid: Grid, request: Request) -> None:
        self.grid, self.signals = grid, list(grid.columns)
        self.label = self._take(self._asked(request.label_column) or self._named(LABEL_NAMES))
        self.subject = self._take(self._named(SUBJECT_NAMES))
        self.time = self._take(next(filter(is_time, self.signals), None), unless_last=True)
        for column in [c for c in self.signals if _INDEX.fullmatch(c.key)]:
            self._take(column, unless_last=True)
        first = self.signals[0] if self.signals else None
        if first and not first.name and counts_up(grid, first):
            self.time = self._take(first, unless_last=True) if self.time is None else self.time
            self._take(first, unless_last=True)
        texts = [column for column in self.signals if not column.is_numeric]
        self.signals = [column for column in self.signals if column.is_numeric]
        if not self.signals:
            raise ValueError("it has no column of samples")
        # Text that differs in every row names the rows; text that repeats labels them.
        repeating = [column for column in texts if len(set(column.cells)) < len(column.cells)]
        self.row_names = next((column for column in texts if column not in repeating), None)
        if self.label is None and len(repeating) == 1 and len(set(repeating[0].cells)) > 1:
            self.label = repeating.pop()
        if repeating:
            names = some([column.name or column.number + 1 for column in repeating])
            warn(
                file,
                f"left out the text in column {names}. Name labels in {option('label_column')}.",
            )

    def _named(self, keys: tuple[str, ...]) -> Column | None:
        return next((c for key in keys for c in self.signals if c.key == key), None)

    def _asked(self, wanted: str | int | None) -> Column | None:
        if wanted is None:
            return None
        columns = self.grid.columns
        if is_int(wanted) and -len(columns) <= int(wanted) < len(columns):
            return columns[int(wanted)]
        if found := self._named((str(wanted).strip().lower().replace(" ", "_"),)):
            return found
        raise ValueError(
            f"it has no column {wanted!r} for {option('label_column')}; it has "
            f"{some([column.name or column.number for column in columns])}"
        )

    def _take(self, column: Column | None, unless_last: bool = False) -> Column | None:
        if column is None or (unless_last and len(self.signals) == 1):
            return None
        self.signals = [other for other in self.signals if other is not column]
        return column

    def texts(self, column: Column | None) -> list[str]:
        if column is None or not column.is_numeric:
            return column.cells if column else []
        numbers = {cell: parse_number(cell, self.grid.decimal) for cell in set(column.cells)}
        spelt = {cell: cell if np.isnan(n) else as_text(n) for cell, n in numbers.items()}
        return [spelt[cell] for cell in column.cells]

    def infer_axes(self) -> tuple[str, ...]:
        shape = n_rows, n_columns = len(self.grid.lines), len(self.signals)
        is_named = any(c.name and not _NUMBERED.fullmatch(c.key) for c in self.signals)
        if is_named or n_columns == 1 or (self.time and self.time.name):
            return "time", "channel"
        if n_columns < SHORTEST_EPOCH and n_columns < n_rows:
            return "time", "channel"
        if self.label or n_rows == 1:
            return "epoch", "time"
        raise ambiguous(shape)


def open_table(file: Path, request: Request) -> Source:
    grid = read_grid(file, request)
    roles = _Roles(file, grid, request)
    axes = parse_layout(request.layout) if request.layout else roles.infer_axes()
    if len(axes) == 3 or (len(axes) == 1 and len(roles.signals) > 1 and len(grid.lines) > 1):
        raise ValueError(f"a table has two axes, but {option('layout')} names {len(axes)}")
    if axes == ("time",):
        axes = ("time", "channel") if len(roles.signals) == 1 else ("channel", "time")
    source = (_channels_in_columns if axes == ("time", "channel") else _by_axes)(
        roles, request, axes
    )
    if labels := roles.texts(roles.label):
        if axes not in (("time", "channel"), ("epoch", "time")):
            raise ValueError("a label column needs the layout 'time,channel' or 'epoch,time'")
        if axes[0] == "epoch" and not all(labels):
            raise ValueError(f"line {grid.lines[labels.index('')]} has no label. Add or remove it")
        source.labels = label_events(labels, source.stretches, source.sfreq)
    return source


def _channels_in_columns(roles: _Roles, request: Request, _: tuple[str, ...]) -> Source:
    grid, n_rows = roles.grid, len(roles.grid.lines)
    names = unique_names([column.name for column in roles.signals])
    picks = resolve(request.channels, names)
    rows = {
        index: grid.numbers(roles.signals[index]) * (microvolts_in(roles.signals[index].unit) or 1)
        for index in channels_of(picks)
    }
    clock = read_clock(grid, roles.time) if roles.time else NO_CLOCK
    subjects = roles.texts(roles.subject)
    changes = [i for i in range(1, len(subjects)) if subjects[i] != subjects[i - 1]]
    starts = np.union1d(clock.starts, changes).astype(int)
    within = np.searchsorted(clock.starts, starts, side="right") - 1
    return Source(
        names,
        picks,
        settle_rate(request.sfreq, clock.sfreq, tolerance=0.02),
        stretches_from(starts, n_rows, clock.times[within] + starts - clock.starts[within]),
        lambda channels, start, stop: np.array([rows[index][start:stop] for index in channels]),
        subjects=[subjects[start] for start in starts] if subjects else None,
    )


def _by_axes(roles: _Roles, request: Request, axes: tuple[str, ...]) -> Source:
    """An epoch in each row or column, or a channel in each row."""
    values = np.array([roles.grid.numbers(column) for column in roles.signals])
    values = values if axes[0] == "time" else values.T
    samples = values if "channel" in axes else values.reshape(1, -1)
    row_names = roles.texts(roles.row_names) if "channel" in axes else []
    names = unique_names(row_names or [""] * len(samples))
    clock = read_clock(roles.grid, roles.time) if roles.time and axes[0] == "time" else None
    return Source(
        names,
        resolve(request.channels, names),
        settle_rate(request.sfreq, clock.sfreq if clock else None, tolerance=0.02),
        stretches_from(np.arange(0, samples.shape[1], values.shape[1]), samples.shape[1]),
        lambda channels, start, stop: samples[channels, start:stop],
        subjects=roles.texts(roles.subject) or None if axes[0] == "epoch" else None,
    )
