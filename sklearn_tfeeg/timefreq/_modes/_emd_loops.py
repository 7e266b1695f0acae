"""Compiled sifting for the empirical mode decomposition."""

import math

import numpy as np

from ..._core.jit import compiled, inlined
from ..._core.scale_loops import centre_and_scale

_MIRRORED = 4  # extrema added beyond each end: two for each envelope
# What is left below this share of the signal's spread is rounding error, not a mode.
_ROUNDING = 1e-10

# The local frequency follows from the samples that this many half-waves take. It is held
# below Nyquist, where three samples no longer determine a sinusoid.
_SPAN = 8
_RADIANS = np.minimum(_SPAN * np.pi / np.maximum(np.arange(128), 1), 0.85 * np.pi)
_IN_PHASE, _QUADRATURE = 0.5 / (1 - np.cos(_RADIANS)), 0.5 / np.sin(_RADIANS)


@inlined
def _find_extrema(x: np.ndarray, places: np.ndarray) -> int:
    """Write the places of the extrema, which alternate in kind; a plateau's is its middle."""
    count, last_change, was_rising = 0, 0, False
    for i in range(1, len(x)):
        if x[i] != x[i - 1]:
            rising = x[i] > x[i - 1]
            # Writing always and counting only turns avoids a branch that noise defeats.
            places[np.uintp(count)] = (last_change + i - 1) >> 1
            count += (rising != was_rising) & (last_change > 0)
            last_change, was_rising = i, rising
    return count


@inlined
def _measure_heights(x: np.ndarray, places: np.ndarray, count: int, heights: np.ndarray) -> None:
    """Take each extremum's height from the sinusoid through its three samples.

    Near the Nyquist frequency the samples miss the peaks by far, and envelopes through
    them would split a pure tone.
    """
    for k in range(count):
        first = max(0, min(k - _SPAN // 2, count - 1 - _SPAN))
        last = min(first + _SPAN, count - 1)
        samples = places[last] - places[first]
        if last - first < _SPAN:
            samples = samples * _SPAN // (last - first)
        samples = min(samples, len(_IN_PHASE) - 1)
        place = places[k]
        before, here, after = x[np.uintp(place - 1)], x[np.uintp(place)], x[np.uintp(place + 1)]
        cosine = (2 * here - before - after) * _IN_PHASE[samples]
        sine = (after - before) * _QUADRATURE[samples]
        amplitude = math.sqrt(cosine * cosine + sine * sine)
        heights[k] = here - cosine + math.copysign(amplitude, cosine)


@inlined
def _mirror(
    end: int, end_value: float, inwards: int, count: int, times: np.ndarray, values: np.ndarray
) -> None:
    """Fill the knots past the sample `end` from the `count` extrema. `inwards` is 1 or -1."""
    near = _MIRRORED if inwards > 0 else _MIRRORED + count - 1
    second = values[near + inwards]
    overshoots = (end_value > second) == (second > values[near])
    reach = (times[near + 3 * inwards] - times[near]) * inwards
    reaches = count > _MIRRORED and reach >= (times[near] - end) * inwards
    if reaches and not overshoots:  # mirror at the nearest extremum
        axis, source, target = times[near], near + inwards, near - inwards
    else:  # mirror at the end, which becomes a knot
        times[near - inwards], values[near - inwards] = end, end_value if overshoots else second
        axis, source, target = end, near, near - 2 * inwards
    while 0 <= target < count + 2 * _MIRRORED:
        times[target], values[target] = 2 * axis - times[source], values[source]
        source, target = source + inwards, target - inwards


@inlined
def _fit_envelopes(
    times: np.ndarray,
    values: np.ndarray,
    n_knots: int,
    slopes: np.ndarray,
    bends: np.ndarray,
    work: np.ndarray,
) -> None:
    """Fit natural cubic splines, one through the even knots and one through the odd.

    `bends` receives a sixth of the second derivative at each knot, and `slopes` the slope
    of the chord from it. Solving both at once hides the latency of each one's divisions.
    """
    for k in range(n_knots - 2):
        slopes[k] = (values[k + 2] - values[k]) / (times[k + 2] - times[k])
    work[0] = work[1] = bends[0] = bends[1] = bends[n_knots - 2] = bends[n_knots - 1] = 0.0
    for k in range(2, n_knots - 2):
        before, after = times[k] - times[k - 2], times[k + 2] - times[k]
        scale = 1 / (2 * (before + after) - before * work[k - 2])
        work[k] = after * scale
        bends[k] = (slopes[k] - slopes[k - 2] - before * bends[k - 2]) * scale
    for k in range(n_knots - 3, 1, -1):
        bends[k] -= work[k] * bends[k + 2]


@inlined
def _envelope_mean(
    times: np.ndarray,
    values: np.ndarray,
    n_knots: int,
    slopes: np.ndarray,
    bends: np.ndarray,
    out: np.ndarray,
) -> None:
    """Between neighbouring knots both envelopes are single cubics, and so is their mean."""
    for k in range(1, n_knots - 2):
        start, stop = max(times[k], 0), min(times[k + 1] + 1, len(out))
        c0 = c1 = c2 = c3 = 0.0
        for left in (k - 1, k):
            width, shift = times[left + 2] - times[left], start - times[left]
            cubic, square = (bends[left + 2] - bends[left]) / width, 3 * bends[left]
            linear = slopes[left] - width * (2 * bends[left] + bends[left + 2])
            c0 += values[left] + shift * (linear + shift * (square + shift * cubic))
            c1 += linear + shift * (2 * square + 3 * shift * cubic)
            c2 += square + 3 * shift * cubic
            c3 += cubic
        for i in range(stop - start):
            out[np.uintp(start + i)] = 0.5 * (c0 + i * (c1 + i * (c2 + i * c3)))


def decompose_each(
    signals: np.ndarray, max_modes: int, tol: float, max_sifts: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the fields of `Modes`."""
    n_signals, n_times = signals.shape
    residues, units = centre_and_scale(signals)
    stacked, edges = np.empty((n_signals * max_modes, n_times)), np.zeros(n_signals + 1, np.intp)
    capacity = n_times + 2 * _MIRRORED
    times, work = np.empty(capacity, np.intp), np.empty((4, capacity))
    scratch = times, *work, np.empty(n_times)
    _sift(residues, max_modes, tol, max_sifts, stacked, edges, *scratch)
    return stacked[: edges[-1]], edges, units


@compiled
def _sift(
    residues: np.ndarray,
    max_modes: int,
    tol: float,
    max_sifts: int,
    stacked: np.ndarray,
    edges: np.ndarray,
    times: np.ndarray,
    values: np.ndarray,
    slopes: np.ndarray,
    bends: np.ndarray,
    work: np.ndarray,
    mean: np.ndarray,
) -> None:
    """Move modes from `residues` to `stacked`, and fill `edges`. The rest is scratch space."""
    n_signals, n_times = residues.shape
    places, heights = times[_MIRRORED:], values[_MIRRORED:]
    for index in range(n_signals):
        residue, row, floor = residues[index], edges[index], 0.0
        while row < edges[index] + max_modes:
            mode, spread = stacked[row], 0.0
            for i in range(n_times):
                mode[i] = residue[i]
                spread += abs(residue[i] - residue[0])
            if spread <= floor:
                break
            if row == edges[index]:
                floor = _ROUNDING * spread
            n_sifts = 0
            while n_sifts < max_sifts:
                count = _find_extrema(mode, places)
                if count < 3:
                    break
                n_sifts += 1
                n_knots = count + 2 * _MIRRORED
                _measure_heights(mode, places, count, heights)
                for end, inwards in ((0, 1), (n_times - 1, -1)):
                    _mirror(end, mode[end], inwards, count, times, values)
                _fit_envelopes(times, values, n_knots, slopes, bends, work)
                _envelope_mean(times, values, n_knots, slopes, bends, mean)
                energy = mean_energy = 0.0
                for i in range(n_times):
                    energy += mode[i] * mode[i]
                    mean_energy += mean[i] * mean[i]
                done = mean_energy <= tol * energy
                if n_sifts > 1 or not done:  # what is a mode from the start is taken whole
                    for i in range(n_times):
                        mode[i] -= mean[i]
                if done:
                    break
            if n_sifts == 0:  # the residue has too few extrema
                break
            for i in range(n_times):
                residue[i] -= mode[i]
            row += 1
        edges[index + 1] = row
