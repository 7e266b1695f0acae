"""The two simulated test signals of Khan and Ali (2016)."""

import numpy as np
from sklearn.utils import Bunch

_SFREQ, _N_TIMES = 32.0, 256


def make_tone_and_spikes() -> Bunch:
    """Simulate a 1.6 Hz tone with six spikes, a test signal of Khan and Ali (2016).

    The paper gives it in equations 5 to 12. It high-passes the signal at 0.05 Hz and names no
    filter. An ideal one is used here, on each component; over 8 s it removes the mean and nothing
    else.

    Returns
    -------
    Bunch
        ``signal`` (256,); ``components`` (7, 256), the tone and then the spikes, which
        sum to it; ``times`` in seconds, ``sfreq`` and ``DESCR``.

    Examples
    --------
    >>> from sklearn_tfeeg.datasets import make_tone_and_spikes
    >>> make_tone_and_spikes().components.shape
    (7, 256)
    """
    times = np.arange(_N_TIMES) / _SFREQ
    centres = 0.9375 + 1.25 * np.arange(6)[:, None]
    spikes = np.exp(-(((times - centres) / 0.0447) ** 2))
    spectra = np.fft.rfft(np.vstack([np.cos(3.2 * np.pi * times), spikes]))
    spectra[:, np.fft.rfftfreq(_N_TIMES, 1 / _SFREQ) < 0.05] = 0
    return _bunch(np.fft.irfft(spectra), times, "a tone and six spikes", "5 to 12")


def make_chirps() -> Bunch:
    """Simulate five chirps of unequal strength, a test signal of Khan and Ali (2016).

    As the paper defines it in equations 13 to 18, the highest chirp passes 16 Hz after 7 s and
    folds back.

    Returns
    -------
    Bunch
        ``signal`` (256,); ``components`` (5, 256), from low to high frequency, which sum
        to it; ``times`` in seconds, ``sfreq`` and ``DESCR``.

    Examples
    --------
    >>> from sklearn_tfeeg.datasets import make_chirps
    >>> make_chirps().components.shape
    (5, 256)
    """
    times = np.arange(_N_TIMES) / _SFREQ
    amplitudes = np.array([1, 1, 0.65, 0.35, 0.35])
    bends = np.array([0.0067, 0.0067, 0.0182, 0.0182, 0.0286])
    freqs = np.array([1.6, 3.2, 6.4, 9.6, 12.8])
    cycles = np.outer(bends, (times - 4) ** 4) + np.outer(freqs, times)
    components = amplitudes[:, None] * np.cos(2 * np.pi * cycles)
    return _bunch(components, times, "five chirps", "13 to 18")


def _bunch(components: np.ndarray, times: np.ndarray, content: str, equations: str) -> Bunch:
    return Bunch(
        signal=components.sum(axis=0),
        components=components,
        times=times,
        sfreq=_SFREQ,
        DESCR=f"A simulated signal of {content}, 8 s at 32 Hz: Khan and Ali (2016), "
        f"equations {equations}.",
    )
