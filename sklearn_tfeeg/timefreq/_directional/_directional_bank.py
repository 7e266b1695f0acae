"""Convolve an image with a bank of ridge kernels, a tile at a time.

A tile is held in strips of 16 lanes (see `_lanes`). In its spectrum the lanes run along the
rows' frequencies: 0 to 15, then -1 to -16, then 16 to 31, and so on. A kernel's spectrum is
real and symmetric about the origin, and the kernel at π - θ mirrors the one at θ. So a quarter
of the bank is stored, in lines of 17 values that serve a strip of either sign.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from .._fourier._fft import LANES, empty_rows

_LONGEST_TILE = 384  # larger tiles waste less on overlap but fall out of the cache
_SPARE = 36  # rows after a transform's own that it may use
_FOLD = 4  # the largest factor of a time step that shortens the transforms along time


class _Plan(NamedTuple):
    length: int
    roots: np.ndarray
    passes: np.ndarray | None  # radix, first row, span and first root, within an eighth
    places: np.ndarray  # the row in which each output ends up


def ridge_kernel(a: float, b: float, size: int, angle: float) -> np.ndarray:
    y, x = np.meshgrid(*[np.linspace(-1, 1, size)] * 2, indexing="ij", sparse=True)
    along = a * (x * np.cos(angle) - y * np.sin(angle))
    across = b * (x * np.sin(angle) + y * np.cos(angle))
    kernel = (1 - across**2) * np.exp(-(along**2 + across**2) / 2)
    return kernel / np.abs(kernel).sum()


@lru_cache(maxsize=16)
def tile_length(extent: int, kernel_size: int) -> int:
    """The transform length, of the form 96 * 2**i * 3**j, that covers an axis cheapest."""
    longest = max(_LONGEST_TILE, 4 * kernel_size)
    powers = range(int(math.log2(longest)))
    lengths = sorted({48 * 2**i * 6**j for i in powers for j in powers if i + j})
    return min(
        (length for length in lengths if 2 * _margin(kernel_size) < length <= longest),
        key=lambda length: length * -(-extent // _tile_step(extent, length, kernel_size)),
    )


def _margin(kernel_size: int) -> int:
    """The kernel's radius, rounded up so that every tile starts on a multiple of `_FOLD`."""
    return -(-(kernel_size // 2) // _FOLD) * _FOLD


def _tile_step(extent: int, length: int, kernel_size: int) -> int:
    # In a single tile, one margin of zeros wraps round and serves both ends.
    return extent if extent + kernel_size // 2 <= length else length - 2 * _margin(kernel_size)


def _tiles(
    extent: int, n_wanted: int, size: int, step: int
) -> Iterator[tuple[tuple[int, int], int, range]]:
    """Along one axis: what each tile reads, where its output goes, and which cells that is."""
    length, margin = tile_length(extent, size), _margin(size)
    advance = _tile_step(extent, length, size)
    for start in range(0, n_wanted, advance):
        origin, stop = max(start - margin, 0), min(start + advance, n_wanted)
        first, last = -(-start // step), -(-stop // step)
        if first < last:
            own = range(first * step - origin, stop - origin, step)
            yield (origin, min(start + advance + margin, extent)), first, own


@lru_cache(maxsize=16)
def _plan(length: int) -> _Plan:
    def turns(radix: int, span: int) -> np.ndarray:
        return np.outer(range(span), range(1, radix)).ravel() / (radix * span)

    radices, passes, span = [8], [], length // 8
    angles = turns(8, span)
    for radix in (6, 4, 2):
        while span // 6 % radix == 0:
            starts, span = range(0, length // 8, span), span // radix
            passes += [(radix, start, span, 2 * len(angles)) for start in starts]
            radices.append(radix)
            angles = np.append(angles, turns(radix, span))
    roots = np.exp(2j * np.pi * angles).astype(np.complex64).view(np.float32)
    if length == 288:  # see `_adtfd_loops`
        within, eighth = np.divmod(np.arange(length), 8)
        return _Plan(length, roots, None, 36 * eighth + 9 * (within % 4) + within % 9)
    places = np.arange(length).reshape(*radices, 6).T.ravel()
    return _Plan(length, roots, np.array(passes, np.intp), places)


@lru_cache(maxsize=64)
def _slots(length: int, wanted: range) -> tuple[np.ndarray, np.ndarray]:
    """Where each row of a transform is kept, and where that leaves the `wanted` outputs.

    They stay in the order in which they are made, and the others get -1.
    """
    places = _plan(length).places[wanted]
    slots = np.full(length, -1, np.intp)
    slots[np.sort(places)] = np.arange(len(places))
    return slots, slots[places]


def _columns(width: int) -> np.ndarray:
    """Frequencies in the order of the first pass. With 8 more, reversing them negates them."""
    return np.add.outer(range(width // 8 + 1), range(0, width, width // 8)).ravel() % width


@lru_cache(maxsize=2)
def _kernel_spectra(
    a: float, b: float, size: int, n_angles: int, height: int, width: int
) -> tuple[np.ndarray, np.ndarray]:
    """The spectra up to π/2, flattened from (angle, strip, `_columns`, line).

    Also how many strips each reaches into, before it falls to the size of rounding errors.
    """
    lines = np.arange(0, height // 2, LANES)[:, None, None] + np.arange(LANES + 1)
    columns = _columns(width)[:, None]
    spectra = np.empty((n_angles // 2 + 1, len(lines), width + 8, LANES + 1), np.float32)
    offsets = np.arange(size) - size // 2
    for index in range(len(spectra)):
        centred = np.zeros((height, width))
        centred[np.ix_(offsets, offsets)] = ridge_kernel(a, b, size, index * np.pi / n_angles)
        spectra[index] = fft.rfft2(centred, axes=(1, 0)).real[lines, columns]
    peaks = np.array([np.abs(spectrum).max(axis=(1, 2)) for spectrum in spectra])
    matters = peaks >= 1e-6 * peaks.max(axis=1, keepdims=True)
    return spectra.ravel(), len(lines) - matters[:, ::-1].argmax(axis=1)


class DirectionalBank:
    """The kernels, and one thread's working memory, for images of one shape."""

    def __init__(
        self, shape: tuple[int, int], a: float, b: float, size: int, n_angles: int
    ) -> None:
        self.shape, self.size = shape, size
        height, width = (tile_length(extent, size) for extent in shape)
        self.plans = _plan(height), _plan(width)
        self.kernels = *_kernel_spectra(a, b, size, n_angles, height, width), n_angles
        n_rows = height * width // LANES
        self.spectrum = empty_rows(n_rows)
        self.strips, self.best = (empty_rows(n_rows + width + _SPARE) for _ in range(2))
        self.strips[n_rows:] = 0
        self.scratch = empty_rows(max(height, width) + _SPARE)
        # A forward transform is an inverse one read backwards.
        positive = np.arange(height // 2).reshape(-1, LANES)
        freqs = np.hstack([positive, -1 - positive]).ravel(), _columns(width)[:width]
        self.orders = [np.argsort(p.places[-f]) for p, f in zip(self.plans, freqs, strict=True)]

    def strongest(self, image: np.ndarray, time_step: int, out: np.ndarray) -> None:
        """Set `out[0]` to K * image for the kernel K with the largest |K * |image||.

        It gets the first rows and each `time_step`-th column. `out[1]`, if any, gets K's index.
        Cells of `image` beyond the bank's shape are ignored.
        """
        n_rows, n_columns = self.shape
        for rows_in, top, rows in _tiles(n_rows, out.shape[1], self.size, 1):
            for columns_in, left, columns in _tiles(n_columns, n_columns, self.size, time_step):
                self._transform(image, (*rows_in, *columns_in))
                self._search(rows, columns, (top, left), out)

    def _transform(self, image: np.ndarray, box: tuple[int, ...]) -> None:
        from ._adtfd_loops import fill_strips, transform_strips

        freq, time = self.plans
        fill_strips(
            image, box, freq.length, np.float32(1 / (freq.length * time.length)), self.spectrum
        )
        strips = self.strips[: len(self.spectrum)]
        transform_strips(
            self.spectrum, False, freq[:2], freq.passes, self.scratch, self.orders[0], strips
        )
        transform_strips(
            strips, True, time[:2], time.passes, self.scratch, self.orders[1], self.spectrum
        )

    def _search(
        self, rows: range, columns: range, corner: tuple[int, int], out: np.ndarray
    ) -> None:
        from ._adtfd_loops import gather, search_directions

        freq, time = self.plans
        row_slots, kept_rows = _slots(freq.length, rows)
        column_slots, kept_columns = _slots(time.length, columns)
        n_rows, n_columns = len(rows), -(-len(columns) // LANES) * LANES
        best = self.best[: n_columns // LANES * n_rows]
        best[:] = 0
        labels = np.zeros(len(best) * LANES * (len(out) - 1), np.float32)
        wanted = row_slots, n_rows, column_slots, n_columns, math.gcd(columns.step, _FOLD)
        work = self.scratch, self.strips, best, labels
        plans = freq[:2], time[:2]
        search_directions(
            self.spectrum, self.kernels, plans, freq.passes, time.passes, wanted, work
        )
        strips, lanes = np.divmod(kept_columns, LANES)
        sources = (best.ravel()[LANES:], 2 * LANES), (labels, LANES)
        for image, (values, size) in zip(out, sources, strict=False):
            gather(values, kept_rows * size, strips * n_rows * size + lanes, *corner, image)
