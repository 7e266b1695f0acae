"""The sampling rate and the breaks that a table's time stamps and counter show."""

import re
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._source import CLOCK_ERROR, is_near_rate, option, settle_rate, warn
from ._grid import PER_SECOND, Column, Grid
from ._heading import SECONDS_IN

_SLOWEST_RATE = 16  # a column of no stated unit that steps more slowly is not in seconds
_LONGEST_CYCLE = 256  # a counter that gets further and falls back has started again
_JITTER = 25  # samples by which the stamps of packets may be off for good, with nothing lost


class Clock(NamedTuple):
    """The rate and what gave it; and each stretch's first row and time in samples."""

    sfreq: float
    origin: str
    is_estimated: bool
    starts: np.ndarray
    times: np.ndarray


class _Stamps(NamedTuple):
    """`losses` has the samples lost before a row; 0 where time starts again."""

    sfreq: float | None
    losses: dict[int, int]
    is_even: bool = True


def counts_up(values: np.ndarray) -> bool:
    """Whether values rise in even steps, as no signal does."""
    if len(values) < 3 or not values[-1] > values[0]:
        return False
    step = (values[-1] - values[0]) / (len(values) - 1)
    rows = np.arange(0, len(values), len(values) // 10_000 + 1)
    off = np.abs(values[rows] - values[0] - rows * step).max()
    return bool(off < step * min(0.6, len(values) / 100))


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
    if not (grid.device or cycle):
        counted = None  # it may have been added to rows that had gaps already
    stamps = _Stamps(None, {})
    if time is not None:
        is_stated = bool(given or grid.sfreq or grid.device)
        stamps = _read_stamps(grid, time, first, is_stated, counted is not None)
    losses = stamps.losses if counted is None else _reconcile(counted, cycle, stamps.losses)
    sfreq, origin, is_estimated = _settle(file, grid, stamps, given)
    if not stamps.is_even and counted is None and not grid.device:
        warn(file, "its time stamps are uneven, so its samples are taken as evenly spaced.")
    starts = np.array([0, *sorted(losses)])
    lost = np.array([0, *(losses[row] for row in starts[1:].tolist())])
    if lost.any():
        line = grid.body.line(first + int(starts[(lost > 0).argmax()]))
        warn(
            file,
            f"{lost.sum() / sfreq:.4g} s are missing in {np.count_nonzero(lost)} gap(s), the "
            f"first before line {line}. No epoch spans a gap.",
        )
    return Clock(sfreq, origin, is_estimated, starts, starts + np.cumsum(lost))


def _settle(
    file: Path, grid: Grid, stamps: _Stamps, given: float | None
) -> tuple[float, str, bool]:
    """The rate, what gave it, and whether it is an estimate from the stamps."""
    found, device = stamps.sfreq, grid.device
    if device and found and found < _SLOWEST_RATE:
        fault = (
            f"it has {found:.2g} rows a second, so it holds no raw EEG. Set {device.name} to "
            "record every sample"
        )
        if given and given > _SLOWEST_RATE:
            raise ValueError(fault)
        warn(file, f"{fault}.")
    stated, origin = grid.sfreq, "the title lines"
    if device and not stated:
        origin = f"the rate of {device.name}"
        if found:
            stated = next((rate for rate in device.rates if is_near_rate(found, rate, 0.05)), None)
        elif len(device.rates) == 1:
            stated = device.rates[0]
    tolerance = CLOCK_ERROR if stamps.is_even else 0.1
    if stated or (given and not stamps.is_even):
        sfreq = float(settle_rate(given, stated, tolerance=CLOCK_ERROR))
        origin = origin if stated else option("sfreq")
        if found and not is_near_rate(found, sfreq, tolerance):
            warn(file, f"its time stamps show {found:.4g} Hz; {sfreq:g} Hz is from {origin}.")
        return sfreq, origin, False
    sfreq = settle_rate(given, found, tolerance=CLOCK_ERROR)
    return sfreq, option("sfreq") if given else "the time column", not given


def _read_counter(values: np.ndarray) -> tuple[dict[int, int] | None, int]:
    """The samples lost before a row, or None if it is no counter; and how many a cycle has."""
    if len(values) < 3 or not (np.abs(values) < 2**40).all() or (values % 1).any():
        return None, 0
    steps = np.diff(values)
    # Some boards count in twos, and some give the two samples of a packet one number.
    share = 2 if 0.4 < np.mean(steps == 0) < 0.6 else 1
    step = np.median(steps[steps != 0]) if steps.any() else 0
    if step not in (1, 2) or np.mean(steps == step) * share < 0.8:
        return None, 0
    rows = np.flatnonzero((steps != step) & (steps != 0))
    lowest, highest = values.min(), values.max()
    wraps = (steps < 0).any() and highest <= _LONGEST_CYCLE and (lowest <= step or share == 2)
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


def _reconcile(counted: dict[int, int], cycle: int, timed: dict[int, int]) -> dict[int, int]:
    """The counter is exact, but blind to whole cycles and to a pause."""
    losses = dict(counted)
    for row, lost in timed.items():
        # A packet that came late can move the step in the stamps by a few rows.
        near = next((r for r in range(row - 12, row + 13) if r in counted), row)
        unseen = lost - counted.get(near, 0)
        if unseen > max(cycle / 2, _JITTER):
            off = unseen - cycle * round(unseen / cycle) if cycle else 0
            losses[near] = lost - (off if abs(off) < _JITTER / 2 else 0)
        elif not lost:
            losses.setdefault(near, 0)
    return losses


def _read_stamps(
    grid: Grid, time: Column, first: int, is_stated: bool, is_counted: bool
) -> _Stamps:
    """The rate and the losses that a column of times shows.

    `is_stated` tells whether the rate is known otherwise, `is_counted` whether rows are counted.
    """
    values, unit = _stamps_and_unit(grid, time, first)
    steps = np.diff(values)
    is_packets = is_counted or grid.device is not None
    if np.count_nonzero(steps < 0) > len(steps) / (2 if is_packets else 10):
        line = grid.body.line(first + int((steps < 0).argmax()) + 1)
        raise ValueError(f"its times go backwards, first at line {line}. Sort the rows by time")
    # A few stamps that many samples share are too coarse to contradict a stated rate.
    is_shared = is_stated and np.count_nonzero(steps == 0) > 0.9 * len(steps)
    if np.count_nonzero(steps > 1e-12) < (30 if is_shared else 1):
        return _Stamps(None, {})
    # Times rounded to few digits step unevenly, by up to one unit of the last digit.
    some = values[:2000]
    grain = next((10.0**-d for d in range(7) if np.allclose(some, some.round(d), 0, 1e-9)), 1e-9)
    usual = np.median(steps[steps > 1e-12][:: len(steps) // 50_000 * 2 + 1])
    long = steps > 1.5 * usual + (grain if usual < 2.5 * grain else 0)
    is_even = not (is_shared or _is_jitter(steps, long, usual, max(0.1 * usual, 1.01 * grain)))
    wait = 0.0
    if not is_even:  # the usual wait between two bursts, which a few gaps do not move
        rank = max(3, len(steps) // 300)
        wait = max(np.partition(steps, -rank)[-rank], usual)
        long = steps > 2 * wait
    back = steps < (-_JITTER * usual if is_packets or not is_even else 0)
    breaks = long | back
    for _ in range(2):  # the step is better known once the late packets are
        step = 0 if breaks.all() else _mean_step(steps, breaks, wait)
        if not step > 1e-12:
            return _Stamps(None, {})
        least = 0.4 if is_even else max(_JITTER, wait / step)
        losses = _lasting(values, np.flatnonzero(long), back, step, least)
        breaks = back.copy()
        breaks[np.array(list(losses), int) - 1] = True
    losses |= dict.fromkeys((np.flatnonzero(back) + 1).tolist(), 0)
    step, span = _mean_step(steps, breaks, wait), steps.sum(where=~breaks)
    if unit is None and step > 1 / _SLOWEST_RATE:
        return _Stamps(None, losses, is_even)
    sfreq = float(1 / (step * (unit or 1)))
    error = sfreq * max((len(losses) + 1) * grain / span, 1e-6)
    return _Stamps(_roundest(sfreq, error), losses, is_even)


def _stamps_and_unit(grid: Grid, time: Column, first: int) -> tuple[np.ndarray, float | None]:
    """The times from the row `first` on, and the seconds in their unit if that is known."""
    if not time.is_numeric:
        return _parse_dates(time.values[first:]), 1
    values = grid.numbers(time, first)
    unit = SECONDS_IN.get(time.unit.lower() or time.key.rpartition("_")[2])
    if unit is None and values.size and time.is_clock:
        unit = next(1 / k for k in PER_SECOND if values[-1] < 3e9 * k)
    return values, unit


def _roundest(sfreq: float, error: float) -> float:
    """The rate with the fewest decimals that lies within `error` of the one measured."""
    for decimals in range(7):
        rounded = round(sfreq, decimals)
        if rounded and abs(rounded - sfreq) <= error:
            return rounded
    return sfreq


def _mean_step(steps: np.ndarray, breaks: np.ndarray, wait: float) -> float:
    """The stamps of a stretch of bursts span one `wait` less than its samples do."""
    n_breaks = np.count_nonzero(breaks)
    n_waits = n_breaks + 1 if wait else 0
    return float((steps.sum(where=~breaks) + n_waits * wait) / (len(steps) - n_breaks + n_waits))


def _lasting(
    values: np.ndarray, long: np.ndarray, back: np.ndarray, step: float, least: float
) -> dict[int, int]:
    """The samples lost at each long step. Stamps that catch up again were only late."""
    losses, since = {}, 0
    restarts = np.concatenate([[0], np.flatnonzero(back) + 1, [len(values)]])
    for row in (long + 1).tolist():
        excess = min((values[row] - values[row - 1]) / step - 1, 2**40)
        reach, run = int(min(16 + 2 * excess, 2000)), restarts.searchsorted(row, "right")
        start, stop = max(row - reach, since, restarts[run - 1]), min(row + reach, restarts[run])
        delays = (values[start:stop] - values[row]) / step - np.arange(start, stop)
        shift = min(delays[row - start :].min() - delays[: row - start].min(), excess)
        if shift > max(least, excess / 4):
            losses[row], since = max(round(shift), 1), row
    return losses


def _is_jitter(steps: np.ndarray, long: np.ndarray, usual: float, slack: float) -> bool:
    """Whether long steps come from stamping packets on arrival, rather than from lost samples."""
    if long.sum() <= 1 + len(steps) / 500:
        return False
    short = steps[~long & (steps >= 0)]
    is_even = np.mean(np.abs(short - usual) <= slack) > 0.9
    return not is_even or bool(np.median(steps[long]) * long.sum() > 10 * short.sum())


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
