"""Fit one line to a recording's time stamps. A gap is what stays off it."""

from typing import NamedTuple

import numpy as np

JITTER = 0.1  # seconds by which a stamp may stray from the line, with nothing lost
_LONGEST_WAIT = 2.0  # seconds between two bursts of samples
_CATCHING_UP = 5.0  # seconds in which late stamps return to the line
_MOST_ROWS = 2**15  # that are searched for that return
_MOST_LOST = 2**40


class Line(NamedTuple):
    """`period` is in seconds, and 0 if time stands still.

    `losses` has the samples lost before a row; 0 where time starts again. `error` is the share
    by which the period may be off. `is_even` tells that the stamps hardly jitter.
    """

    period: float
    losses: dict[int, int]
    error: float = 0.0
    is_even: bool = True


def fit_line(
    stamps: np.ndarray, counted: dict[int, int] | None = None, tolerance: float = JITTER
) -> Line:
    """The line through stamps in seconds. `counted` are the losses that a counter shows.

    Stamps that stay behind by over `tolerance` seconds are a gap.
    """
    steps = np.diff(stamps)
    if not (steps > 0).any():
        return Line(0, {})
    grain = _grain(stamps)
    line = _exact_line(stamps, grain)
    if line:
        return line
    rows = np.arange(len(stamps))
    period, strays = _fit(stamps, rows, [])
    losses: dict[int, int] = {}
    if np.abs(strays).max() >= (JITTER if tolerance >= JITTER else tolerance / 2):
        is_pause = steps > max(_LONGEST_WAIT, 3 * np.median(steps))
        breaks = (np.flatnonzero(is_pause | (steps < -2 * JITTER)) + 1).tolist()
        # While gaps still tilt the line, any stamp would seem to catch up in the end.
        for patience in (0, 0, _CATCHING_UP):
            period = _steady_fit(stamps, rows, breaks)[0]
            if period <= 0:
                return Line(0, {})
            losses = _lasting(stamps, period, patience, tolerance)
            breaks = sorted(losses)
    ticks = _ticks(len(stamps), counted or {})
    period, strays = _steady_fit(stamps, ticks, sorted(losses))
    if period <= 0:
        return Line(0, {})
    error = (len(losses) + 1) * max(grain, np.median(np.abs(strays))) / (period * len(stamps))
    is_even = np.ptp(strays) < period / 2 + grain and np.median(steps) > period / 2
    return Line(period, losses, float(error), bool(is_even))


def measured_tolerance(stamps: np.ndarray, sfreq: float) -> float:
    """Three times the usual spread of the delays within a second, from 0.02 s up to `JITTER`."""
    length = max(round(sfreq), 2)
    delays = (stamps - np.arange(len(stamps)) / sfreq)[: len(stamps) // length * length]
    if not len(delays):
        return JITTER
    return float(np.clip(3 * np.median(np.ptp(delays.reshape(-1, length), axis=1)), 0.02, JITTER))


def _grain(stamps: np.ndarray) -> float:
    """One unit of the last digit that the stamps were written with."""
    some = stamps[-2000:]
    noise = max(4 * np.spacing(np.abs(some).max()), 1e-9)
    return next((10.0**-d for d in range(7) if np.allclose(some, some.round(d), 0, noise)), noise)


def _ticks(n_rows: int, losses: dict[int, int]) -> np.ndarray:
    """Each row's number, counting the lost samples too."""
    lost = np.zeros(n_rows)
    lost[list(losses)] = list(losses.values())
    return np.arange(n_rows) + lost.cumsum()


def _exact_line(stamps: np.ndarray, grain: float) -> Line | None:
    """The line of a clock without jitter, on which even one lost sample shows; else None."""
    steps = np.diff(stamps)
    starts_again = (stamps[1:] == stamps[0]) & (stamps[:-1] == stamps.max())
    usual = np.median(steps[steps > 0])
    is_break = starts_again | (np.abs(steps - usual) > 2 * JITTER + grain)
    is_plain = ~is_break & (steps < 1.5 * usual + (grain if usual < 2.5 * grain else 0))
    period = steps[is_plain].mean() if is_plain.any() else 0
    if period <= 0 or (usual > JITTER and not steps.all()):  # the latter are bursts
        return None
    lost = np.where(is_plain, 0, np.rint(steps / period - 1).clip(0, _MOST_LOST))
    n_skipped, n_paused = lost[~is_break].sum(), lost[steps <= _LONGEST_WAIT].sum()
    if n_skipped > len(stamps) / 2 or n_paused > 10 * len(stamps):
        return None  # these are the waits between bursts
    ticks = np.append(0, np.cumsum(1 + np.where(is_break, 0, lost)))
    period, strays = _fit(stamps, ticks, (np.flatnonzero(is_break) + 1).tolist())
    if period <= 0 or np.ptp(strays) > max(1.3 * grain, 0.05 * period):
        return None
    jumps = np.append(0, steps[is_break] - period)
    returns = (jumps[1:] + jumps[:-1])[jumps[1:] < 0]
    if returns.size and (np.abs(returns) < period).all():
        return None  # each step back only undoes a late packet's
    after = np.flatnonzero(~is_plain)
    lost = np.rint(steps[after] / period - 1).clip(0, _MOST_LOST).astype(int)
    losses = dict(zip((after + 1).tolist(), lost.tolist(), strict=True))
    return Line(period, losses, float((is_break.sum() + 1) * grain / (period * len(stamps))))


def _fit(
    stamps: np.ndarray, ticks: np.ndarray, breaks: list[int], used: np.ndarray | None = None
) -> tuple[float, np.ndarray]:
    """Least squares with one slope, and an offset for each stretch. Also gives the residuals."""
    weights = np.ones(len(stamps)) if used is None else used.astype(float)
    starts = np.array([0, *breaks])
    lengths = np.diff(starts, append=len(stamps))
    counts = np.maximum(np.add.reduceat(weights, starts), 1)

    def centred(values: np.ndarray) -> np.ndarray:
        values = values - values[starts].repeat(lengths)
        return values - (np.add.reduceat(weights * values, starts) / counts).repeat(lengths)

    x, y = centred(ticks), centred(stamps)
    spread = np.sum(weights * x * x)
    slope = float(np.sum(weights * x * y) / spread) if spread else 0.0
    return slope, y - slope * x


def _steady_fit(
    stamps: np.ndarray, ticks: np.ndarray, breaks: list[int]
) -> tuple[float, np.ndarray]:
    """`_fit` to the stamps that were on time, with their residuals."""
    period, strays = _fit(stamps, ticks, breaks)
    steps = np.diff(stamps, append=stamps[-1])
    ends_burst = steps > period
    in_bursts = np.median(np.abs(steps)) < period / 4 and ends_burst.sum() > 3 * (len(breaks) + 1)
    used = usable = ends_burst if in_bursts else np.ones(len(stamps), bool)
    for _ in range(3):
        period, strays = _fit(stamps, ticks, breaks, used)
        used = usable & (np.abs(strays) <= 4 * np.median(np.abs(strays[usable])) + 1e-6)
    return period, strays[used]


def _lasting(
    stamps: np.ndarray, period: float, patience: float, tolerance: float
) -> dict[int, int]:
    """The losses at those jumps after which the stamps do not return to the line.

    A packet can be late but never early, so the least delay on each side is compared.
    """
    delays = stamps - stamps[0] - period * np.arange(len(stamps))
    jumps = np.diff(delays, prepend=0)
    least = max(tolerance, period / 2)

    def reach(row: int, seconds: float) -> int:
        return int(min(16 + (seconds + 2 * abs(jumps[row])) / period, _MOST_ROWS))

    restarts = [0]
    for row in np.flatnonzero(np.diff(stamps, prepend=stamps[0]) < -2 * JITTER).tolist():
        before = delays[max(row - reach(row, _CATCHING_UP), restarts[-1]) : row]
        if delays[row] < before.min() - least:
            restarts.append(row)
    losses = dict.fromkeys(restarts[1:], 0)
    for start, stop in zip(restarts, [*restarts[1:], len(stamps)], strict=True):
        for row in (start + 1 + np.flatnonzero(jumps[start + 1 : stop] > least)).tolist():
            n_rows = reach(row, patience)
            before = delays[max(row - n_rows, start) : row]
            after = delays[row : min(row + n_rows, stop)]
            shift = min(after.min() - before.min(), jumps[row])
            is_last_burst = stamps[stop - 1] - stamps[row] < period * (stop - row - 1) / 4
            if shift > max(least, jumps[row] / 4) and not is_last_burst:
                losses[row], start = max(round(min(shift / period, _MOST_LOST)), 1), row
    return losses
