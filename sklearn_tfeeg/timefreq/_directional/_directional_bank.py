"""Convolve an image with a bank of ridge kernels, a tile at a time.

A tile is held in strips, each with as many lanes as a register. With 16, the lanes of its
spectrum run along the rows' frequencies 0 to 15, then -1 to -16, then 16 to 31, and so on.
A kernel's spectrum is real and symmetric about the origin, and the kernel at π - θ mirrors the
one at θ. So a quarter of the bank is stored, in lines of 17 values that serve either sign.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.signal import fftconvolve

from .._fourier._fft import choose_radices, empty_rows, output_places, pass_roots, plan_passes

_LONGEST_TILE = 384  # larger tiles waste less on overlap but fall out of the cache
_FOLD = 4  # the largest factor of a time step that shortens the transforms along time


class _Plan(NamedTuple):
    length: int
    passes: np.ndarray | None  # those between the first and the last, within an eighth
    turns: np.ndarray  # the roots of the first pass
    roots: np.ndarray  # those of `passes`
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
    turns = pass_roots(8, length // 8)
    if length == 288:  # see `_adtfd_steps`
        return _Plan(length, None, turns, pass_roots(6, 6), output_places([8, 6, 6]))
    radices = choose_radices(length // 48)
    passes, roots = plan_passes(length // 8, radices)
    return _Plan(length, passes, turns, roots, output_places([8, *radices, 6]))


@lru_cache(maxsize=64)
def _slots(length: int, wanted: range) -> tuple[np.ndarray, np.ndarray]:
    """Where each row of a transform is kept, and where that leaves the `wanted` outputs.

    They stay in the order of their rows, and the others get -1.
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
    a: float, b: float, size: int, n_angles: int, height: int, width: int, lanes: int
) -> tuple[np.ndarray, np.ndarray]:
    """The spectra up to π/2, flattened from (angle, strip, `_columns`, line).

    Also how many strips each reaches into, before it falls to the size of rounding errors.
    """
    lines = np.arange(0, height // 2, lanes)[:, None, None] + np.arange(lanes + 1)
    columns = _columns(width)[:, None]
    spectra = np.empty((n_angles // 2 + 1, len(lines), width + 8, lanes + 1), np.float32)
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
        from .._fourier._vectors import WIDTH

        self.shape, self.size, self.lanes = shape, size, WIDTH
        height, width = (tile_length(extent, size) for extent in shape)
        self.plans = _plan(height), _plan(width)
        self.kernels = *_kernel_spectra(a, b, size, n_angles, height, width, WIDTH), n_angles
        n_rows = height * width // WIDTH
        self.spectrum = empty_rows(n_rows, WIDTH)
        self.strips, self.best = (empty_rows(n_rows + width, WIDTH) for _ in range(2))
        self.strips[n_rows:] = 0
        self.scratch = empty_rows(max(height, width), WIDTH)
        # A forward transform is an inverse one read backwards.
        positive = np.arange(height // 2).reshape(-1, WIDTH)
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
                self._lay_out(image[slice(*rows_in), slice(*columns_in)])
                found = out[:, top : top + len(rows), left : left + len(columns)]
                self._search(rows, columns, found)

    def _lay_out(self, tile: np.ndarray) -> None:
        """Fill the strips of `spectrum` with |tile| + i tile, scaled and padded with zeros."""
        height, width = (plan.length for plan in self.plans)
        padded = self.best.ravel()[: height * width].reshape(height, width)
        padded[len(tile) :] = padded[:, tile.shape[1] :] = 0
        padded[: len(tile), : tile.shape[1]] = tile
        padded *= np.float32(1 / (height * width))
        # Copying a register's worth as one item is several times faster than float by float.
        run = np.dtype((np.void, 4 * self.lanes))
        strips = self.spectrum.view(run).reshape(-1, height, 2)
        strips[..., 1] = padded.view(run).T
        strips[..., 0] = np.abs(padded, out=padded).view(run).T

    def _search(self, rows: range, columns: range, out: np.ndarray) -> None:
        from ._adtfd_loops import search_directions

        (freq, time), lanes = self.plans, self.lanes
        n_strips = -(-len(columns) // lanes)
        best = self.best[: n_strips * len(rows)]
        best[:] = 0
        labels = np.zeros(best.size // 2, np.float32) if len(out) > 1 else None
        row_slots, kept_rows = _slots(freq.length, rows)
        column_slots, kept_columns = _slots(time.length, columns)
        search_directions(
            self.spectrum,
            *self.kernels,
            (*freq[:4], self.orders[0], row_slots),
            (*time[:4], self.orders[1], column_slots),
            len(rows),
            n_strips * lanes,
            math.gcd(columns.step, _FOLD),
            self.scratch,
            self.strips,
            best,
            labels,
        )
        run = np.dtype((np.void, 4 * lanes))
        results = [best.view(run)[:, 1]] + ([] if labels is None else [labels.view(run)])
        for image, runs in zip(out, results, strict=True):
            in_rows = np.ascontiguousarray(runs.reshape(n_strips, -1).T[kept_rows])
            in_rows.view(np.float32).take(kept_columns, axis=1, out=image, mode="wrap")


def strongest_by_scipy(
    image: np.ndarray, a: float, b: float, size: int, n_angles: int, time_step: int, out: np.ndarray
) -> None:
    """What `DirectionalBank.strongest` does, without compiled loops."""
    both = np.abs(image) + 1j * image.astype(float)
    strongest = np.zeros(out.shape[1:])
    out[:] = 0
    for index in range(n_angles):
        kernel = ridge_kernel(a, b, size, index * np.pi / n_angles)
        filtered = fftconvolve(both, kernel, "same")[: out.shape[1], ::time_step]
        strength = np.abs(filtered.real)
        wins = strength > strongest
        strongest[wins] = strength[wins]
        out[0, wins] = filtered.imag[wins]
        out[1:, wins] = index
