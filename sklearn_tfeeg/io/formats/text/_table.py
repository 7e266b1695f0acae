"""A text table as a source."""

import re
from pathlib import Path

import numpy as np

from ...._core.channels import unique_names
from ...._core.kinds import kind_from_name
from ..._layout import label_events
from ..._source import Annotation, Request, Signal, Source, option, stretches_from, warn
from ._axes import find_axes, keep_samples
from ._clock import read_clock
from ._columns import Columns, changes, guess_label, row_names, spell
from ._grid import Column, Grid, read_grid
from ._numbers import parse_number
from ._wide import KEPT, WIDEST

_FORMAT = "text table"


def open_table(file: Path, request: Request) -> Source:
    return source_from_grid(file, read_grid(file, request), request)


def source_from_grid(
    file: Path, grid: Grid, request: Request, declared: Column | None = None
) -> Source:
    """`declared` is a column that the file says is made of classes."""
    columns = Columns(grid, request)
    is_guessed = columns.label is None
    columns.label = columns.label or declared
    axes = find_axes(columns, request)
    in_columns = axes == ("time", "channel")
    if in_columns or axes == ("epoch", "time"):
        columns.label = columns.label or guess_label(columns.texts, per_sample=in_columns)
    elif columns.label:
        raise ValueError("a label column needs the layout 'time,channel' or 'epoch,time'")
    label = columns.label
    if label and label.damage:
        raise ValueError(grid.fault(label))
    names = None if axes[0] == "time" else row_names(columns.texts)
    unused = [c for c in columns.texts if c is not label and c is not names]
    columns.leave_out([c for c in unused if c.values.any()], "text, or mostly empty")
    columns.leave_out([c for c in unused if not c.values.any()], "empty")
    if in_columns:
        source = _channels_in_columns(file, columns, request)
    else:
        source = _by_axes(file, columns, request, axes, names)
    if label and source.took_label_column:
        source.labels_origin, source.labels_are_guessed = f"column {label.title!r}", is_guessed
    source.left_out = columns.left_out
    return source


def _channels_in_columns(file: Path, columns: Columns, request: Request) -> Source:
    """The usual table: a sample in each row. A new subject or trial starts a new stretch."""
    grid, label, kept = columns.grid, columns.label, columns.signals
    if grid.middle is not None:
        raise ValueError(
            f"it has over {WIDEST} columns, too many for channels. If they are samples, set "
            f"{option('layout')} to 'channel,time' or 'epoch,time'"
        )
    # The common code makes events of a marker's pulses.
    is_marker = isinstance(request.label_column, str) and label and columns.holds_pulses(label)
    if label and is_marker:
        kept = [*kept, label]
    first = _first_whole_row(file, columns)
    clock = read_clock(file, grid, columns.time, columns.counter, request.sfreq, first)
    starts = clock.starts
    for column in filter(None, [columns.subject, *columns.trials]):
        starts = np.union1d(starts, changes(column.values[first:]))
    within = np.searchsorted(clock.starts, starts, side="right") - 1
    times = first + clock.times[within] + starts - clock.starts[within]
    signals = _as_signals(kept, columns, request, clock.sfreq, first)
    rows = [column.values[first:] for column in kept]
    source = Source(
        f"{_FORMAT} of {grid.device.name}" if grid.device else _FORMAT,
        signals,
        clock.sfreq,
        clock.origin,
        stretches_from(starts, len(rows[0]), times),
        lambda indices, start, stop: np.array([rows[index][start:stop] for index in indices]),
        took_label_column=not is_marker,
        subjects=spell(columns.subject, first + starts) if columns.subject else None,
        is_rate_estimated=clock.is_estimated,
    )
    if label and not label.is_numeric and label.key == "event_id":
        source.labels = _listed_events(columns, label, first, source)
    elif label and not is_marker:
        source.labels = _label_runs(label, first, source)
        if len(source.labels) > max(len(rows[0]) / 4, 32):
            warn(
                file,
                f"column {label.title!r} changes every few rows, as no label of samples does. If "
                f"the rows are shuffled, sort them; if each is an epoch, set {option('layout')} to "
                "'epoch,time'.",
            )
        if label is columns.asked:
            source.labels += _noted_events(grid, label, first, source)
    return source


def _as_signals(
    kept: list[Column], columns: Columns, request: Request, sfreq: float, first: int
) -> list[Signal]:
    """Describe each column in `kept`, from its row `first` on."""
    grid = columns.grid
    # A table without headings can always be asked for ch1, ch2 and so on.
    by_number = not grid.has_headings and re.search(r"'ch\d+'", repr(request.channels))
    names = unique_names(["" if by_number else column.name for column in kept])
    signals = []
    for name, column in zip(names, kept, strict=True):
        kind, reason = columns.kind(column)
        unit = column.unit or (grid.device.unit if grid.device and kind == "eeg" else "")
        fault = grid.fault(column, first)
        signals.append(Signal(name, sfreq, kind, unit, reason=reason, fault=fault))
    return signals


def _first_whole_row(file: Path, columns: Columns) -> int:
    """The first row with all its EEG. Devices and filters often give none for the first few."""
    grid, first = columns.grid, 0
    for column in columns.signals:
        is_eeg = (columns.kind(column)[0] or kind_from_name(column.name)) in (None, "eeg")
        if is_eeg and np.isnan(column.values[0]) and not column.damage:
            first = max(first, int(np.isnan(column.values).argmin()))
    time = columns.time
    if grid.device and time and time.is_numeric and time.is_clock and time.values[0] == 0:
        first = max(first, int((time.values != 0).argmax()))  # zeros, before the first packet
    if first:
        line = grid.body.line(first)
        warn(file, f"left out the {first} row(s) before line {line}, which have missing values.")
    return first


def _times_of(rows: np.ndarray, source: Source) -> np.ndarray:
    """The time of each row, in seconds."""
    within = source.stretches[:, 1].searchsorted(rows, "right") - 1
    time, first, _ = source.stretches[within].T
    return (time + rows - first) / source.sfreq


def _label_runs(label: Column, first: int, source: Source) -> list[Annotation]:
    """An annotation for each run of one label within a stretch."""
    starts = np.union1d(changes(label.values[first:]), source.stretches[:, 1])
    durations = np.diff(starts, append=len(label.values) - first) / source.sfreq
    onsets = _times_of(starts, source)
    runs = map(Annotation, onsets.tolist(), durations.tolist(), spell(label, first + starts))
    return [run for run in runs if run.label]


def _listed_events(columns: Columns, label: Column, first: int, source: Source) -> list[Annotation]:
    """OpenViBE's events. A row lists its codes as 769:781, and their exact times likewise."""
    time = columns.time
    dates = next((c for c in columns.texts if c.key == "event_date"), None)
    rows = first + np.flatnonzero(label.values[first:] != "")
    events = []
    for row, onset in zip(rows.tolist(), _times_of(rows - first, source).tolist(), strict=True):
        codes = label.values[row].split(":")
        delays = np.zeros(len(codes))
        if dates and time and time.is_numeric and columns.grid.device:
            cells = dates.values[row].split(":")
            stated = np.array(
                [parse_number(cell, columns.grid.body.form.decimal) for cell in cells]
            )
            if len(stated) == len(codes):
                delays = np.nan_to_num(stated - time.values[row])
        for code, delay in zip(codes, delays.tolist(), strict=True):
            events.append(Annotation(onset + delay, 0, code.strip().removesuffix(".0")))
    return events


def _noted_events(grid: Grid, label: Column, first: int, source: Source) -> list[Annotation]:
    """The events that have a row of their own, each at the next sample."""
    rows, texts = [], []
    for row, _, cells in grid.body.notes:
        if label.number < len(cells) and cells[label.number]:
            rows.append(max(row - first, 0))
            texts.append(cells[label.number])
    onsets = _times_of(np.array(rows, int), source).tolist()
    return [Annotation(onset, 0, text) for onset, text in zip(onsets, texts, strict=True)]


def _by_axes(
    file: Path, columns: Columns, request: Request, axes: tuple[str, ...], names: Column | None
) -> Source:
    """An epoch in each row or column, or a channel in each row."""
    grid, is_down = columns.grid, axes[0] == "time"
    if not is_down:
        keep_samples(columns)
    parts = [grid.numbers(column)[:, None] for column in columns.signals]
    if grid.middle is not None:
        parts.insert(sum(column.number < KEPT for column in columns.signals), grid.middle)
    values = np.hstack(parts).T if is_down else np.hstack(parts)
    samples = values if "channel" in axes else values.reshape(1, -1)
    clock = read_clock(file, grid, columns.time if is_down else None, None, request.sfreq)
    if len(clock.starts) > 1:
        raise ValueError("its epochs have a break in time. Give each part a file")
    listed = spell(names) if names and "channel" in axes else [""] * len(samples)
    source = Source(
        _FORMAT,
        [Signal(name, clock.sfreq) for name in unique_names(listed)],
        clock.sfreq,
        clock.origin,
        stretches_from(np.arange(0, samples.shape[1], values.shape[1]), samples.shape[1]),
        lambda indices, start, stop: samples[list(indices), start:stop],
        took_label_column=True,
        subjects=spell(columns.subject) if columns.subject and axes[0] == "epoch" else None,
        holds_epochs="epoch" in axes,
        is_rate_estimated=clock.is_estimated,
    )
    if columns.label:
        source.labels = label_events(
            spell(columns.label),
            source.stretches,
            source.sfreq,
            lambda row: f"line {grid.body.line(row)}",
        )
    return source
