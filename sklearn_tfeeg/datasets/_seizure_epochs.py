"""Simulated newborn EEG, with and without seizures."""

import numpy as np
from sklearn.utils import Bunch

from .._core.params import check_int, check_real, is_int, refuse
from ._bunch import epochs_bunch

_BLOCK_SAMPLES = 2**18
# Amplitude of a seizure over that of its background; the weakest are all but hidden.
_STRENGTHS = (0.38, 2.0)

_DESCR = """\
Simulated newborn EEG: no patient was recorded, and scores on it say nothing of real EEG.
Background is 1/f noise. A seizure adds a harmonic chirp or spike train of random strength.
Both classes have the same distribution of amplitudes, about 30 microvolts.
"""


def make_seizure_epochs(
    n_epochs: int = 200,
    *,
    n_channels: int = 1,
    duration: float = 8.0,
    sfreq: float = 32.0,
    seizure_fraction: float = 0.5,
    random_state: int | np.random.Generator | np.random.RandomState | None = None,
) -> Bunch:
    """Simulate newborn-like EEG epochs, some of them with a seizure.

    Background is 1/f noise. A seizure adds a chirp with two harmonics or a spike train,
    common to all channels but of different strength in each. Every epoch is then scaled to
    a random amplitude, so that amplitude tells nothing of the class.

    Parameters
    ----------
    n_epochs : int, default=200
        Number of epochs.
    n_channels : int, default=1
        Number of channels.
    duration : float, default=8.0
        Length of an epoch in seconds, at least 1.
    sfreq : float, default=32.0
        Sampling rate in Hz, at least 8.
    seizure_fraction : float, default=0.5
        Share of the epochs that hold a seizure, from 0 to 1.
    random_state : int, Generator or RandomState, default=None
        Pass an integer for the same epochs on every call.

    Returns
    -------
    Bunch
        ``data`` (n_epochs, n_channels, n_times) in microvolts, with the classes shuffled;
        ``target`` (1 is seizure), ``target_names``, ``sfreq``, ``ch_names``, ``groups``
        (None) and ``DESCR``.

    Examples
    --------
    >>> from sklearn_tfeeg.datasets import make_seizure_epochs
    >>> eeg = make_seizure_epochs(20, n_channels=2, random_state=0)
    >>> eeg.data.shape, int(eeg.target.sum())
    ((20, 2, 256), 10)
    """
    n_epochs = check_int("n_epochs", n_epochs)
    n_channels = check_int("n_channels", n_channels)
    sfreq = check_real("sfreq", sfreq, 8)
    n_times = round(check_real("duration", duration, 1) * sfreq)
    n_seizures = round(check_real("seizure_fraction", seizure_fraction, 0, 1) * n_epochs)
    rng = _generator(random_state)

    target = rng.permutation(np.repeat([0, 1], [n_epochs - n_seizures, n_seizures]))
    data = np.empty((n_epochs, n_channels, n_times))
    step = max(1, _BLOCK_SAMPLES // (n_channels * n_times))
    for start in range(0, n_epochs, step):
        ictal = target[start : start + step] == 1
        block = _background(rng, (len(ictal), n_channels, n_times), sfreq)
        block[ictal] += _seizures(rng, int(ictal.sum()), n_channels, n_times, sfreq)
        amplitude = rng.lognormal(np.log(30), 0.4, (len(ictal), 1, 1))
        data[start : start + step] = amplitude * _standardise(block)
    return epochs_bunch(
        data=data,
        target=target,
        target_names=["background", "seizure"],
        sfreq=sfreq,
        ch_names=[f"EEG{number}" for number in range(1, n_channels + 1)],
        groups=None,
        DESCR=_DESCR,
    )


def _generator(seed: object) -> np.random.Generator:
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(2**31 - 1, size=4))
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    if not is_int(seed):
        refuse("random_state", seed, "None, an integer, a Generator or a RandomState")
    return np.random.default_rng(check_int("random_state", seed, 0))


def _standardise(signals: np.ndarray) -> np.ndarray:
    centred = signals - signals.mean(axis=-1, keepdims=True)
    return centred / centred.std(axis=-1, keepdims=True)


def _background(rng: np.random.Generator, shape: tuple[int, ...], sfreq: float) -> np.ndarray:
    # Flat below 0.5 Hz, where an EEG amplifier stops the rise.
    freqs = np.maximum(np.fft.rfftfreq(shape[-1], 1 / sfreq), 0.5)
    exponent = rng.uniform(1.6, 2.2, (shape[0], 1, 1))
    spectra = np.fft.rfft(rng.standard_normal(shape)) * freqs ** (-exponent / 2)
    return _standardise(np.fft.irfft(spectra, shape[-1]))


def _seizures(
    rng: np.random.Generator, n: int, n_channels: int, n_times: int, sfreq: float
) -> np.ndarray:
    def uniform(low: float, high: float) -> np.ndarray:
        return rng.uniform(low, high, (n, 1))

    rate = uniform(1.0, 3.0) * (1 + uniform(-0.15, 0.15) * np.linspace(-1, 1, n_times))
    cycles = uniform(0, 1) + np.cumsum(rate, axis=1) / sfreq

    chirps, decay = np.zeros((n, n_times)), uniform(0.4, 0.8)
    for k in (1, 2, 3):
        harmonic = np.cos(2 * np.pi * (k * cycles + uniform(0, 1)))
        chirps += decay ** (k - 1) * harmonic * (k * rate < sfreq / 2)

    # No narrower than a sample, or spikes would fall between samples.
    width = np.maximum(uniform(0.03, 0.06), 1 / sfreq)
    spikes = np.exp(-(((cycles % 1 - 0.5) / rate / width) ** 2)) * rng.choice([-1, 1], (n, 1))

    waves = _standardise(np.where(uniform(0, 1) < 0.5, chirps, spikes))
    strength = np.exp(uniform(*np.log(_STRENGTHS))) * rng.uniform(0.7, 1, (n, n_channels))
    return strength[:, :, None] * waves[:, None, :]
