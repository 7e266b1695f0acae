"""Where the rows of an image lie, and the structured arrays that hold its bands.

Each field's title records where the band lies in the whole image. Titles are part of the
dtype, so they survive indexing, pickling and ``numpy.save``.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

_PLACE = re.compile(r": from row (\d+) of (\d+)$")
_LISTED = re.compile(r": at ([-+.e\d ]+) Hz$")


class Band(NamedTuple):
    """A run of rows; a whole image is one band without a name.

    The rows are part of `n_freqs` even rows up to half the rate, or lie at `hertz`. With neither,
    their frequencies are unknown.
    """

    name: str
    n_rows: int
    first_row: int = 0
    n_freqs: int | None = None
    hertz: tuple[float, ...] | None = None

    def freqs(self, sfreq: float | None) -> np.ndarray:
        """Each row's frequency, rising. Even rows without a rate are in cycles per sample."""
        if self.hertz is not None:
            if np.any(np.diff(self.hertz) <= 0):
                raise ValueError(
                    "The rows of the image do not rise in frequency. Sort freqs, or turn the "
                    "image over with images[..., ::-1, :]."
                )
            return np.array(self.hertz)
        if self.n_freqs is None:
            raise ValueError(
                "The image or band does not record its frequencies: its rows were rearranged, or "
                "thinned without a known sfreq. Give the distribution its sfreq, crop with "
                "slices, and make bands with BandSplitter."
            )
        return (self.first_row + np.arange(self.n_rows)) * (sfreq or 1.0) / (2 * self.n_freqs)

    def pick(self, key: Any, sfreq: float | None) -> "Band":
        """The rows that a slice or an index array keeps. Part of a band has no name."""
        kept = np.arange(self.n_rows)[key]
        if np.array_equal(kept, np.arange(self.n_rows)):
            return self
        if self.hertz is not None:
            return listed_rows(np.array(self.hertz)[kept])
        stride = int(kept[1] - kept[0]) if len(kept) > 1 else 1
        if self.n_freqs and len(kept) and stride > 0 and np.all(np.diff(kept) == stride):
            first = self.first_row + int(kept[0])
            if first % stride == self.n_freqs % stride == 0:  # they are rows of a coarser image
                return Band("", len(kept), first // stride, self.n_freqs // stride)
        if self.n_freqs and sfreq:
            return listed_rows(self.freqs(sfreq)[kept])
        return Band("", len(kept))


def listed_rows(hertz: Any) -> Band:
    listed = tuple(float(freq) for freq in np.ravel(hertz))
    return Band("", len(listed), hertz=listed)


def whole_image(n_freqs: int) -> Band:
    return Band("", n_freqs, 0, n_freqs)


def unpack(images: np.ndarray, rows: Band | None = None) -> tuple[list[Band], list[np.ndarray]]:
    """Return the places and the images of the bands; a plain image is one band, of `rows`."""
    if images.dtype.names is None:
        return [rows or whole_image(images.shape[-2])], [images]
    return list(_places(images.dtype)), [images[name] for name in images.dtype.names]


@lru_cache(maxsize=64)
def _places(dtype: Any) -> tuple[Band, ...]:
    bands = []
    for name in dtype.names:
        title, n_rows = str(dtype.fields[name][-1]), (0, 0, *dtype[name].shape)[-2]
        place, listed = _PLACE.search(title), _LISTED.search(title)
        if place:
            bands.append(Band(name, n_rows, int(place[1]), int(place[2])))
        elif listed:
            bands.append(listed_rows(listed[1].split())._replace(name=name))
        else:
            bands.append(Band(name, n_rows))
    return tuple(bands)


def pack(bands: Sequence[Band], parts: Sequence[np.ndarray]) -> np.ndarray:
    """Undo `unpack`. Axis 0 of the parts becomes the axis of the structured array."""
    if not bands[0].name:
        return parts[0]
    fields = [
        ((_title(band), band.name), part.dtype, part.shape[1:])
        for band, part in zip(bands, parts, strict=True)
    ]
    packed = np.empty(len(parts[0]), dtype=fields)
    for band, part in zip(bands, parts, strict=True):
        packed[band.name] = part
    return packed


def _title(band: Band) -> str:
    if band.hertz is not None:
        return f"{band.name}: at {' '.join(map(repr, band.hertz))} Hz"
    return f"{band.name}: from row {band.first_row} of {band.n_freqs}"
