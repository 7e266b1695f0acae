"""Compiled statistics of one band of a time-frequency image."""

import math

import numpy as np

from ..._core.jit import compiled


@compiled
def describe_bands(images: np.ndarray, freqs: np.ndarray) -> np.ndarray:
    """Energy, two centroids, flatness over time, Rényi entropy and flux of each image."""
    n_images, n_rows, n_frames = images.shape
    out, columns = np.zeros((n_images, 6)), np.empty(n_frames)
    for index in range(n_images):
        image, total = images[index], 0.0
        for row in range(n_rows):
            for frame in range(n_frames):
                total += abs(image[row, frame])
        if total < 1e-300:  # its reciprocal would overflow
            continue
        scale, columns[:] = 1 / total, 0
        by_freq = by_time = logs = cubes = flux = 0.0
        for row in range(n_rows):
            cells, in_row = image[row], 0.0
            for frame in range(n_frames):
                share = abs(cells[frame]) * scale
                columns[frame] += share
                in_row, cubes = in_row + share, cubes + share * share * share
            for frame in range(n_frames - 1):
                flux += abs(abs(cells[frame + 1]) - abs(cells[frame]))
            by_freq += in_row * freqs[row]
        # One logarithm for a run of columns: with the floor, their product stays in range.
        for first in range(0, n_frames, 16):
            product = 1.0
            for frame in range(first, min(first + 16, n_frames)):
                by_time += columns[frame] * (frame + 0.5)
                product *= max(columns[frame] * n_frames, 1e-12)
            logs += np.log(product)
        out[index, 0], out[index, 1], out[index, 2] = total, by_freq, by_time / n_frames
        out[index, 3], out[index, 4] = np.exp(logs / n_frames), max(-np.log2(cubes) / 2, 0.0)
        out[index, 5] = flux * scale
    return out


def describe_each_band(spectra: np.ndarray, freqs: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The same, and last the share, for each run of rows in `edges`.

    `spectra` are powers as an FFT leaves them, (n_images, n_frames, n_rows).
    """
    n_images, n_frames, n_rows = spectra.shape
    out, columns = np.zeros((n_images, len(edges), 7)), np.empty((len(edges), n_frames))
    _describe_each_band(
        spectra, freqs, edges.astype(np.uintp), columns, *np.empty((3, n_rows)), out
    )
    return out


@compiled
def _describe_each_band(
    spectra: np.ndarray,
    freqs: np.ndarray,
    edges: np.ndarray,
    columns: np.ndarray,
    sums: np.ndarray,
    cubes: np.ndarray,
    flux: np.ndarray,
    out: np.ndarray,
) -> None:
    n_images, n_frames, n_rows = spectra.shape
    n_bands = len(edges)
    for index in range(n_images):
        for row in range(n_rows):
            sums[row] = cubes[row] = flux[row] = 0.0
        for frame in range(n_frames):
            cells, before = spectra[index, frame], spectra[index, max(frame - 1, 0)]
            for row in range(n_rows):
                cell = np.float64(cells[row])
                sums[row] += cell
                cubes[row] += cell * cell * cell
                flux[row] += abs(cell - before[row])
        for band in range(n_bands):
            for frame in range(n_frames):
                total = 0.0
                for row in range(edges[band, 0], edges[band, 1]):
                    total += spectra[index, frame, row]
                columns[band, frame] = total
        overall = 0.0
        for band in range(n_bands):
            total = by_freq = by_time = logs = cubed = changes = 0.0
            for row in range(edges[band, 0], edges[band, 1]):
                total, by_freq = total + sums[row], by_freq + sums[row] * freqs[row]
                cubed, changes = cubed + cubes[row], changes + flux[row]
            if total == 0:
                continue
            scale, stats, product = 1 / total, out[index, band], 1.0
            for frame in range(n_frames):
                by_time += columns[band, frame] * (frame + 0.5)
                relative = columns[band, frame] * scale * n_frames
                product *= relative if relative > 1e-12 else 1e-12
                if not 1e-250 < product < 1e250:  # logarithms are dear, so take few
                    logs, product = logs + math.log(product), 1.0
            entropy = -math.log(cubed * scale * scale * scale) / math.log(4)
            stats[0], stats[1], stats[2] = total, by_freq * scale, by_time * scale / n_frames
            stats[3] = math.exp((logs + math.log(product)) / n_frames)
            stats[4], stats[5] = entropy if entropy > 0 else 0.0, changes * scale
            overall += total
        for band in range(n_bands):
            out[index, band, 6] = out[index, band, 0] / overall if overall > 0 else 0.0
