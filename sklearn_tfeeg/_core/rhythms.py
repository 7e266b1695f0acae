"""Frequency bands in Hz, and the rows that they hold."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .params import is_list, is_real, refuse

BandEdges = Mapping[str, tuple[float, float]]

RHYTHMS: BandEdges = {
    "delta": (0, 4),
    "theta": (4, 8),
    "alpha": (8, 12),
    "beta": (12, 30),
    "gamma": (30, 50),
}


def band_rows(
    bands: BandEdges | None, freqs: np.ndarray, sfreq: float, mend: str
) -> dict[str, slice]:
    """Find each band on a rising axis. None stands for the rhythms that the axis reaches."""
    if bands is None:
        top = freqs[freqs < sfreq / 2][-1]
        bands = {
            name: (low, high)
            for name, (low, high) in RHYTHMS.items()
            if low <= top and freqs[0] < high
        }
        if not bands:
            refuse("bands", None, f"given for rows from {freqs[0]:g} Hz, above the usual rhythms")
    elif not isinstance(bands, Mapping) or not bands or not all(map(_is_band, bands.items())):
        refuse("bands", bands, "a dict from names to (low, high) in Hz, with 0 <= low < high")
    rows = {}
    for name, (low, high) in bands.items():
        rows[name] = slice(*map(int, np.searchsorted(freqs, [low, high])))
        if rows[name].start == rows[name].stop:
            raise ValueError(
                f"Band {name!r} ({low:g}-{high:g} Hz) holds no row: there are {len(freqs)}, from "
                f"{freqs[0]:g} to {freqs[-1]:g} Hz. Widen or move it in bands, or {mend}."
            )
    return rows


def _is_band(entry: tuple[Any, Any]) -> bool:
    name, edges = entry
    if not (isinstance(name, str) and name and is_list(edges) and len(edges) == 2):
        return False
    low, high = edges
    return is_real(low) and (is_real(high) or high == np.inf) and 0 <= low < high
