"""The sampling rate and the breaks that a table's time stamps and counter show."""

import re
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._channel_choice import CLOCK_UNITS, unix_unit
from ..._source import CLOCK_ERROR, is_near_rate, option, settle_rate, warn
from .._line import JITTER, Line, fit_line
from ._grid import Column, Grid
from ._heading import SECONDS_IN

_SLOWEST_RATE = 16  # a column of no stated unit that steps more slowly is not in seconds
_LONGEST_CYCLE = 256  # a counter that gets further and falls back has started again
_LARGEST_PACKET = 64  # samples that share one count


class Clock(NamedTuple):
    """The rate and what gave it; and each stretch's first row and time in samples."""

    sfreq: float
    origin: str
    is_estimated: bool
    starts: np.ndarray
    times: np.ndarray


def counts_up(values: np.ndarray) -> bool:
    """Whether values rise in even steps, as no signal does."""
    if len(values) < 3 or not values[-1] > values[0]:
        return False
    step = (values[-1] - values[0]) / (len(values) - 1)
    rows = np.arange(0, len(values), len(values) // 10_000 + 1)
    off = np.abs(values[rows] - values[0] - rows * step).max()
    return bool(off < step * min(0.6, len(values) / 100))


def keeps_time(values: np.ndarray) -> bool:
    """Whether values are seconds that rise along a line, apart from their jitter."""
    if len(values) < 100 or not 20 * JITTER < values[-1] - values[0] < len(values) / _SLOWEST_RATE:
        return False
    strays = values - np.linspace(values[0], values[-1], len(values))
    return bool(np.abs(strays - np.median(strays)).max() < JITTER)


def read_clock(
    file: Path,
    grid: Grid,
    time: Column | None,
    counter: Column | None,
    given: float | None,
    first: int = 0,
) -> Clock:
    """Settle the rate, and find the breaks from the row `first` on."""
    counted, cycle = _read_counter(counter.values[first:]) if counter else (None, 0)
    if not (counted or grid.device or cycle):
        counted = None  # it may have been added to rows that had gaps already
    line, found = Line(0, {}), None
    if time is not None:
        is_stated = bool(given or grid.sfreq or grid.device)
        line, found = _read_stamps(grid, time, first, is_stated, counted)
    losses = line.losses if counted is None else _reconcile(counted, cycle, line)
    sfreq, origin, is_estimated = _settle(file, grid, found, line.is_even, given)
    if not line.is_even and counted is None and not grid.device:
        warn(file, "its time stamps are uneven, so its samples are taken as evenly spaced.")
    starts = np.array([0, *sorted(losses)])
    lost = np.array([0, *(losses[row] for row in starts[1:].tolist())])
    if lost.any():
        number = grid.body.line(first + int(starts[(lost > 0).argmax()]))
        warn(
            file,
            f"{lost.sum() / sfreq:.4g} s are missing in {np.count_nonzero(lost)} gap(s), the "
            f"first before line {number}. No epoch spans a gap.",
        )
    return Clock(sfreq, origin, is_estimated, starts, starts + np.cumsum(lost))


def _settle(
    file: Path, grid: Grid, found: float | None, is_even: bool, given: float | None
) -> tuple[float, str, bool]:
    """The rate, what gave it, and whether it is an estimate from the stamps, which show `found`.

    The user comes first, then the title, then the stamps. A device's usual rate is a guess: it
    only rounds the stamps' rate, or stands in where nothing else gives one.
    """
    device = grid.device
    if device and found and found < _SLOWEST_RATE:
        fault = (
            f"it has {found:.2g} rows a second, so it holds no raw EEG. Set {device.name} to "
            "record every sample"
        )
        if given and given > _SLOWEST_RATE:
            raise ValueError(fault)
        warn(file, f"{fault}.")
    rates = device.rates if device else ()
    usual = rates[0] if len(rates) == 1 else None
    if found:
        tolerance = CLOCK_ERROR if is_even else 0.05
        near = [rate for rate in rates if is_near_rate(found, rate, tolerance)]
        usual = min(near, key=lambda rate: abs(rate - found), default=None)
    if grid.sfreq:
        sfreq, origin = settle_rate(given, grid.sfreq, CLOCK_ERROR), "the title lines"
    elif given:
        # Uneven stamps alone may show how fast the rows were written, not how fast they were taken.
        trusted = found if is_even or usual else None
        sfreq = settle_rate(given, trusted, CLOCK_ERROR if is_even else 0.1)
        origin = option("sfreq")
    elif device and usual:
        sfreq, origin = usual, f"the rate of {device.name}"
    else:
        return settle_rate(None, found), "the time column", True
    if found and not is_near_rate(found, sfreq, CLOCK_ERROR):
        warn(file, f"its time stamps show {found:.4g} Hz; {sfreq:g} Hz is from {origin}.")
    return float(sfreq), origin, False


def _read_counter(values: np.ndarray) -> tuple[dict[int, int] | None, int]:
    """The samples lost before a row, or None if it is no counter; and how many a cycle has."""
    if len(values) < 3 or not (np.abs(values) < 2**40).all() or (values % 1).any():
        return None, 0
    steps = np.diff(values)
    moves = np.flatnonzero(steps)
    if len(moves) < 2:
        return None, 0
    # Some boards count in twos, and some give all the samples of a packet one number.
    step, share = np.median(steps[moves]), int(np.median(np.diff(moves)))
    is_regular = min(np.mean(steps[moves] == step), np.mean(np.diff(moves) == share)) >= 0.8
    if step not in (1, 2) or share > _LARGEST_PACKET or not is_regular:
        return None, 0
    rows = moves[steps[moves] != step]
    lowest, highest = values.min(), values.max()
    is_cycle = highest <= _LONGEST_CYCLE or int(highest + 1).bit_count() == 1
    wraps = (steps < 0).any() and is_cycle and (lowest <= step or share == 2)
    span = highest - lowest + step if wraps else 0
    if share == 2 and wraps:  # the Ganglion starts each cycle with a packet of one sample, 0
        rows = rows[values[rows] != 0]
    losses = {}
    for row, jump in zip(rows.tolist(), steps[rows].tolist(), strict=True):
        if jump < 0 and not wraps:
            losses[row + 1] = 0
            continue
        skipped = (jump - step) % span if wraps else jump - step
        lost = round(skipped / step * share)
        if lost:
            losses[row + 1] = max(lost, 0)
    return losses, int(span / step * share)


def _reconcile(counted: dict[int, int], cycle: int, line: Line) -> dict[int, int]:
    """The counter is exact, but blind to whole cycles and to a pause."""
    losses = dict(counted)
    for row, lost in line.losses.items():
        # A packet that came late can move the step in the stamps by a few rows.
        near = next((r for r in range(row - 12, row + 13) if r in counted), row)
        unseen, doubt = lost - counted.get(near, 0), JITTER / line.period
        if unseen > max(min(cycle, _LONGEST_CYCLE) / 2, doubt):
            off = unseen - cycle * round(unseen / cycle) if cycle else 0
            losses[near] = lost - (off if abs(off) < doubt / 2 else 0)
        elif not lost:
            losses.setdefault(near, 0)
    return losses


def _read_stamps(
    grid: Grid, time: Column, first: int, is_stated: bool, counted: dict[int, int] | None
) -> tuple[Line, float | None]:
    """The line through a column of times, and its rate if their unit is known.

    `is_stated` tells whether the rate is known otherwise.
    """
    values, unit = _stamps_and_unit(grid, time, first)
    steps = np.diff(values)
    if not steps.any():
        return Line(0, {}), None
    scale = unit or _likely_unit(steps)
    if np.mean(steps < 0) > 0.75 or np.mean(steps * scale < -2 * JITTER) > 0.1:
        number = grid.body.line(first + int((steps < 0).argmax()) + 1)
        raise ValueError(f"its times go backwards, first at line {number}. Sort the rows by time")
    # A few stamps that many samples share are too coarse to contradict a stated rate.
    if is_stated and np.count_nonzero(steps) < min(30, len(steps) / 10):
        return Line(0, {}), None
    line = fit_line(values * scale, counted)
    if not line.period or (unit is None and scale != 1):
        return line, None
    return line, _roundest(1 / line.period, max(line.error, 1e-6) / line.period)


def _likely_unit(steps: np.ndarray) -> float:
    """The largest of s, ms, µs and ns in which the steps, but for a few gaps, are EEG's."""
    longest = np.sort(steps)[-min(4, len(steps) // 2 + 1)]
    step = steps.clip(0, max(longest, 0)).mean()
    return next((unit for unit in CLOCK_UNITS if step * unit <= 1 / _SLOWEST_RATE), 1e-9)


def _stamps_and_unit(grid: Grid, time: Column, first: int) -> tuple[np.ndarray, float | None]:
    """The times from the row `first` on, and the seconds in their unit if that is known."""
    if not time.is_numeric:
        return _parse_dates(time.values[first:]), 1
    values = grid.numbers(time, first)
    unit = SECONDS_IN.get(time.unit.lower() or time.key.rpartition("_")[2])
    return values, unit or unix_unit(values)


def _roundest(sfreq: float, error: float) -> float:
    """The rate with the fewest decimals that lies within `error` of the one measured."""
    for decimals in range(7):
        rounded = round(sfreq, decimals)
        if rounded and abs(rounded - sfreq) <= error:
            return rounded
    return sfreq


def _parse_dates(cells: np.ndarray) -> np.ndarray:
    """Seconds from ISO dates or times of day; zeros for any other spelling."""
    day = "2000-01-01T" if re.match(r"\d\d:", cells[0]) else ""
    try:
        start = datetime.fromisoformat(day + cells[0].strip())
        stamps = (datetime.fromisoformat(day + cell.strip()) for cell in cells)
        seconds = np.fromiter(((stamp - start).total_seconds() for stamp in stamps), float)
    except (ValueError, TypeError):  # the latter if only some have a time zone
        return np.zeros(len(cells))
    if day:  # midnight
        seconds[1:] += 86400 * np.cumsum(np.diff(seconds) < -43200)
    return seconds
