"""Compiled Fourier transforms of 16 sequences at once, and the power of frames from them.

Callers bring all work space, since allocating here would double the time to compile.
"""

import numpy as np

from ..._core.jit import compiled
from ._lanes import LANES, load, store, times_i
from ._lanes_power import conjugate, power, store_real, tapered_pairs, zeros

_HALF, _SIN_60 = np.float32(0.5), np.float32(np.sqrt(3) / 2)
_COS_72, _COS_144 = np.cos(np.radians([72, 144])).astype(np.float32)
_SIN_72, _SIN_144 = np.sin(np.radians([72, 144])).astype(np.float32)


@compiled
def inverse_fft(rows: np.ndarray, radices: np.ndarray, roots: np.ndarray) -> None:
    """Transform one sequence in each lane, in place and unscaled; see `_fft.plan_fft`."""
    span, stride = 1, len(roots)
    for radix in radices:
        stride //= radix
        for block in range(stride):
            for j in range(span):
                i, turn = block * span * radix + j, np.uintp(j * stride)
                a, b = load(rows, i), load(rows, i + span) * roots[turn]
                if radix == 2:
                    store(rows, i, a + b)
                    store(rows, i + span, a - b)
                    continue
                c = load(rows, i + 2 * span) * roots[turn + turn]
                if radix == 3:
                    middle, turned = a - (b + c) * _HALF, times_i(b - c) * _SIN_60
                    store(rows, i, a + (b + c))
                    store(rows, i + span, middle + turned)
                    store(rows, i + 2 * span, middle - turned)
                    continue
                d = load(rows, i + 3 * span) * roots[turn + turn + turn]
                if radix == 4:
                    turned = times_i(b - d)
                    store(rows, i, (a + c) + (b + d))
                    store(rows, i + span, (a - c) + turned)
                    store(rows, i + 2 * span, (a + c) - (b + d))
                    store(rows, i + 3 * span, (a - c) - turned)
                    continue
                e = load(rows, i + 4 * span) * roots[turn + turn + turn + turn]
                store(rows, i, a + (b + e) + (c + d))
                middle = a + (b + e) * _COS_72 + (c + d) * _COS_144
                turned = times_i((b - e) * _SIN_72 + (c - d) * _SIN_144)
                store(rows, i + span, middle + turned)
                store(rows, i + 4 * span, middle - turned)
                middle = a + (b + e) * _COS_144 + (c + d) * _COS_72
                turned = times_i((b - e) * _SIN_144 - (c - d) * _SIN_72)
                store(rows, i + 2 * span, middle + turned)
                store(rows, i + 3 * span, middle - turned)
        span *= radix


@compiled
def frame_power(
    samples: np.ndarray,
    starts: np.ndarray,
    half_taper: np.ndarray,
    places: np.ndarray,
    radices: np.ndarray,
    roots: np.ndarray,
    twiddles: np.ndarray,
    rows: np.ndarray,
    out: np.ndarray,
    targets: np.ndarray,
    row_stride: int,
) -> None:
    """Write row k of the frame at ``starts[g, lane]`` to ``targets[g, lane] + k * row_stride``.

    A frame's even and odd samples are one complex sequence, whose transform `twiddles` untangle.
    """
    n = len(places)
    for group in range(len(starts)):
        first_samples, first = starts[group], targets[group, 0]
        for term in range(n):
            # Folding a long frame samples its spectrum exactly; cutting it off would not.
            total, i = zeros(), 2 * term
            while i < len(half_taper):
                even, odd = half_taper[i], half_taper[i + 1]
                total = total + tapered_pairs(samples, first_samples, i, even, odd)
                i += 2 * n
            store(rows, places[term], total)
        inverse_fft(rows, radices, roots)
        store(rows, n, load(rows, 0))
        are_adjacent = targets[group, LANES - 1] - first == LANES - 1
        for k in range(len(twiddles)):
            a, b = load(rows, k), conjugate(load(rows, n - k))
            cells = power((a + b) + (a - b) * twiddles[k])
            if are_adjacent:
                store_real(out, first + k * row_stride, cells)
            else:
                store(rows, n + 1, cells)
                for lane in range(LANES):
                    out[np.uintp(targets[group, lane] + k * row_stride), 0] = rows[n + 1, lane]
