"""Compiled sifting for the empirical mode decomposition."""

import math

import numpy as np

from ..._core.jit import compiled, inlined

_MIRRORED = 4  # extrema added beyond each end: two for each envelope
# What is left below this share of the signal's spread is rounding error, not a mode.
_ROUNDING = 1e-10

# The local frequency follows from the samples that this many half-waves take. It is held
# below Nyquist, where three samples no longer determine a sinusoid.
_SPAN = 8
_RADIANS = np.minimum(_SPAN * np.pi / np.maximum(np.arange(128), 1), 0.85 * np.pi)
_IN_PHASE, _QUADRATURE = 0.5 / (1 - np.cos(_RADIANS)), 0.5 / np.sin(_RADIANS)


@compiled
def _find_extrema(x: np.ndarray, places: np.ndarray) -> int:
    """Write the places of the extrema, which alternate in kind; a plateau's is its middle."""
    count, last_change, was_rising = 0, 0, False
    for i in range(1, len(x)):
        if x[i] != x[i - 1]:
            rising = x[i] > x[i - 1]
            # Writing always and counting only turns avoids a branch that noise defeats.
            places[count] = (last_change + i - 1) >> 1
            count += (rising != was_rising) & (last_change > 0)
            last_change, was_rising = i, rising
    return count


@compiled
def _measure_heights(x: np.ndarray, places: np.ndarray, heights: np.ndarray) -> None:
    """Take each extremum's height from the sinusoid through its three samples.

    Near the Nyquist frequency the samples miss the peaks by far, and envelopes through
    them would split a pure tone.
    """
    count = len(places)
    for k in range(count):
        first = max(0, min(k - _SPAN // 2, count - 1 - _SPAN))
        last = min(first + _SPAN, count - 1)
        samples = places[last] - places[first]
        if last - first < _SPAN:
            samples = samples * _SPAN // (last - first)
        samples = min(samples, len(_IN_PHASE) - 1)
        before, here, after = x[places[k] - 1], x[places[k]], x[places[k] + 1]
        cosine = (2 * here - before - after) * _IN_PHASE[samples]
        sine = (after - before) * _QUADRATURE[samples]
        heights[k] = here - cosine + np.copysign(np.sqrt(cosine**2 + sine**2), cosine)


@compiled
def _mirror(end: int, end_value: float, times: np.ndarray, values: np.ndarray) -> None:
    """Fill the first knots, which lie past the sample `end`, from the extrema after them."""
    near = _MIRRORED
    overshoots = (end_value > values[near + 1]) == (values[near + 1] > values[near])
    reaches = len(times) > 2 * near and abs(times[near + 3] - times[near]) >= abs(times[near] - end)
    if reaches and not overshoots:
        for i in range(1, near + 1):
            times[near - i], values[near - i] = 2 * times[near] - times[near + i], values[near + i]
    else:
        times[near - 1], values[near - 1] = end, end_value if overshoots else values[near + 1]
        for i in range(near - 1):
            times[near - 2 - i], values[near - 2 - i] = 2 * end - times[near + i], values[near + i]


@compiled
def _fit_envelopes(
    times: np.ndarray,
    values: np.ndarray,
    slopes: np.ndarray,
    bends: np.ndarray,
    work: np.ndarray,
) -> None:
    """Fit natural cubic splines, one through the even knots and one through the odd.

    `bends` receives a sixth of the second derivative at each knot, and `slopes` the slope
    of the chord from it. Solving both at once hides the latency of each one's divisions.
    """
    n_knots = len(times)
    for k in range(n_knots - 2):
        slopes[k] = (values[k + 2] - values[k]) / (times[k + 2] - times[k])
    work[:2], bends[:2], bends[n_knots - 2 : n_knots] = 0, 0, 0
    for k in range(2, n_knots - 2):
        before, after = times[k] - times[k - 2], times[k + 2] - times[k]
        scale = 1 / (2 * (before + after) - before * work[k - 2])
        work[k] = after * scale
        bends[k] = (slopes[k] - slopes[k - 2] - before * bends[k - 2]) * scale
    for k in range(n_knots - 3, 1, -1):
        bends[k] -= work[k] * bends[k + 2]


@compiled
def _envelope_mean(
    times: np.ndarray,
    values: np.ndarray,
    slopes: np.ndarray,
    bends: np.ndarray,
    out: np.ndarray,
) -> None:
    """Between neighbouring knots both envelopes are single cubics, and so is their mean."""
    for k in range(1, len(times) - 2):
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


@compiled
def decompose_each(
    signals: np.ndarray, max_modes: int, tol: float, max_sifts: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the fields of `Modes`."""
    n_signals, n_times = signals.shape
    stacked, x = np.empty((n_signals * max_modes + 1, n_times)), np.empty(n_times)
    edges, units = np.zeros(n_signals + 1, np.intp), np.empty(n_signals)
    for index in range(n_signals):
        units[index] = _centre(signals[index], x)
        parts = stacked[edges[index] : edges[index] + max_modes + 1]
        edges[index + 1] = edges[index] + _decompose(x, tol, max_sifts, parts)
    return stacked[: edges[-1]], edges, units


@compiled
def _centre(signal: np.ndarray, out: np.ndarray) -> float:
    """Also divide by a power of two near the peak, so that energies cannot underflow."""
    total = peak = 0.0
    for i in range(len(out)):
        out[i] = signal[i] - signal[0]
        total, peak = total + out[i], max(peak, abs(out[i]))
    unit = 2.0 ** max(math.frexp(peak)[1], -1000)
    for i in range(len(out)):
        out[i] = (out[i] - total / len(out)) / unit
    return unit


@inlined
def _decompose(x: np.ndarray, tol: float, max_sifts: int, parts: np.ndarray) -> int:
    """Fill `parts` with modes, using its last row for the residue; return the number of modes."""
    n_times, capacity = len(x), len(x) + 2 * _MIRRORED
    times, work = np.empty(capacity, np.intp), np.empty((4, capacity))
    values, slopes, bends = work[0], work[1], work[2]
    places, mean, residue = times[_MIRRORED:], np.empty(n_times), parts[-1]
    for i in range(n_times):
        residue[i] = x[i]
    floor = _ROUNDING * _spread(x)

    for n_modes in range(len(parts) - 1):
        count = _find_extrema(residue, places)
        if count < 3 or _spread(residue) <= floor:
            return n_modes
        mode = parts[n_modes]
        for i in range(n_times):
            mode[i] = residue[i]
        for sift in range(max_sifts):
            right = _MIRRORED + count
            _measure_heights(mode, places[:count], values[_MIRRORED:])
            # The same types at both ends, so that one compiled version serves.
            _mirror(np.intp(0), mode[0], times[:right:1], values[:right:1])
            backwards = slice(right + _MIRRORED - 1, _MIRRORED - 1, -1)
            _mirror(n_times - 1, mode[-1], times[backwards], values[backwards])
            knots = times[: right + _MIRRORED]
            _fit_envelopes(knots, values, slopes, bends, work[3])
            _envelope_mean(knots, values, slopes, bends, mean)
            energy = mean_energy = 0.0
            for i in range(n_times):
                energy += mode[i] * mode[i]
                mean_energy += mean[i] * mean[i]
            done = mean_energy <= tol * energy
            if sift > 0 or not done:  # what is a mode from the start is taken whole
                for i in range(n_times):
                    mode[i] -= mean[i]
            if done:
                break
            count = _find_extrema(mode, places)
            if count < 3:
                break
        for i in range(n_times):
            residue[i] -= mode[i]
    return len(parts) - 1


@compiled
def _spread(x: np.ndarray) -> float:
    total = 0.0
    for i in range(len(x)):
        total += abs(x[i] - x[0])
    return total
