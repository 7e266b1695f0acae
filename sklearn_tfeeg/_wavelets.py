"""The discrete wavelet transform along the last axis, with symmetric extension."""

from typing import Any

import numpy as np

from ._params import refuse


def check_wavelet(wavelet: Any) -> str:
    import pywt

    if not isinstance(wavelet, str) or wavelet not in pywt.wavelist(kind="discrete"):
        refuse("wavelet", wavelet, "the name of a discrete wavelet, such as 'sym4' or 'db4'")
    return wavelet


def decompose(x: np.ndarray, wavelet: str, level: int) -> list[np.ndarray]:
    """Return the details from finest to coarsest, then the approximation."""
    import pywt

    details = []
    for _ in range(level):
        x, detail = pywt.dwt(x, wavelet, mode="symmetric")
        details.append(detail)
    return [*details, x]


def reconstruct(scales: list[np.ndarray], wavelet: str, n_times: int) -> np.ndarray:
    import pywt

    return pywt.waverec(scales[::-1], wavelet, mode="symmetric")[..., :n_times]
