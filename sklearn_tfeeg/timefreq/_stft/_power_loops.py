"""The compiled transform of short frames, with one frame in each lane."""

import numpy as np

from ..._core.jit import compiled
from .._fourier._butterflies import inverse_fft
from .._fourier._fft import LANES
from .._fourier._vectors import WIDTH, Array, Complex, Emitter, Index, step


@step()
def _load_frames(
    emit: Emitter, samples: Array, starts: Array, taper: Array, length: Index, rows: Array
) -> None:
    """Fill `length` rows with pairs of tapered samples. A longer frame wraps round."""

    def tapered(pair: Index) -> Complex:
        firsts = [starts.entry(emit.lane + lane) + 2 * pair for lane in range(WIDTH)]
        values, weights = samples.gather_pairs(firsts), taper.repeated_pair(2 * pair)
        return Complex(values.real * weights.real, values.imag * weights.imag)

    with emit.loop_in_parts(length) as row:
        rows[row] = Complex(emit.zero, emit.zero)
    n_pairs = taper.length() // 2
    with emit.loop((n_pairs + length - 1) // length) as lap:
        first = lap * length
        with emit.loop_in_parts(length.at_most(n_pairs - first)) as row:
            rows[row] = rows[row] + tapered(first + row)


@step()
def _store_power(
    emit: Emitter,
    rows: Array,
    places: Array,
    twiddles: Array,
    out: Array,
    first: Index,
    stride: Index,
) -> None:
    """Untangle the even and odd samples' spectra, and put bin k at `out[first + k * stride]`."""
    length = places.length()
    with emit.loop_in_parts(twiddles.length() // 2) as k:
        mirror = (length - k) * k.at_most(1)  # bin 0 is its own mirror image
        a, b = rows[places.entry(k)], rows[places.entry(mirror)].conjugate()
        spectrum = (a + b).plus_product(a - b, twiddles.repeated_pair(2 * k))
        out.store(first + k * stride + emit.lane, spectrum.power())


@compiled
def frame_power(
    samples: np.ndarray,
    starts: np.ndarray,
    half_taper: np.ndarray,
    places: np.ndarray,
    passes: np.ndarray,
    roots: np.ndarray,
    twiddles: np.ndarray,
    rows: np.ndarray,
    spare: np.ndarray,
    out: np.ndarray,
    targets: np.ndarray,
    row_stride: int,
) -> None:
    """Write row k of the frame at ``starts[g, lane]`` to ``targets[g, lane] + k * row_stride``.

    A frame's even and odd samples are one complex sequence, whose transform `twiddles` untangle.
    `rows` and `spare` are work space: to allocate it here would double the time to compile.
    """
    for group in range(len(starts)):
        _load_frames(samples, starts[group], half_taper, len(places), rows)
        inverse_fft(rows, passes, roots)
        first = targets[group, 0]
        if targets[group, LANES - 1] - first == LANES - 1:  # the frames lie side by side
            _store_power(rows, places, twiddles, out, first, row_stride)
            continue
        _store_power(rows, places, twiddles, spare, 0, LANES)
        for k in range(len(spare)):
            for lane in range(LANES):
                out[np.uintp(targets[group, lane] + k * row_stride)] = spare[k, lane]
