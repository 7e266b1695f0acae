"""Simulated artefacts, from which `ArtefactVeto` learns what is no event.

Training recordings are seldom rich in artefacts, so without these anything large would look like
an event. Each kind varies widely in shape, rate and size. Sizes are relative to the background
that they are added to, so they hold in any unit.
"""

import numpy as np
from scipy import fft
from scipy.signal import lfilter

_SIZES = 2, 30  # times the background's standard deviation


def with_artefact(
    samples: np.ndarray, sfreq: float, start: int, kind: int, rng: np.random.RandomState
) -> np.ndarray:
    """A copy of (n_channels, n_times) with an artefact from `start` on. Kinds are taken in turn."""
    spoilt = samples.astype(np.float64)
    part = spoilt[:, start:]
    simulate = _KINDS[kind % len(_KINDS)]
    weights = rng.uniform(0.2, 1, (len(part), 1)) * rng.choice([-1, 1])
    size = _between(*_SIZES, rng) * np.median(part.std(axis=1))
    artefact = size * weights / np.abs(weights).max() * simulate(part.shape, sfreq, rng)
    spoilt[:, start:] = samples[:, start:] + artefact
    return spoilt


def _blinks(shape: tuple[int, ...], sfreq: float, rng: np.random.RandomState) -> np.ndarray:
    """Bumps of one sign, which fall more slowly than they rise, alike in all channels."""
    times = np.arange(shape[1]) / sfreq
    interval, rise = _between(0.4, 3, rng), _between(0.04, 0.12, rng)
    fall, jitter = rise * rng.uniform(1, 2), rng.uniform(0, 0.5)
    bumps = np.zeros(len(times))
    for beat in np.arange(0, times[-1], interval):
        lags = times - beat - interval * rng.uniform(-jitter, jitter)
        bumps += rng.uniform(0.7, 1.3) * np.exp(-0.5 * (lags / np.where(lags < 0, rise, fall)) ** 2)
    return 2 * bumps


def _chewing(shape: tuple[int, ...], sfreq: float, rng: np.random.RandomState) -> np.ndarray:
    """Bursts of muscle once or twice a second, on the slow wave of the jaw and the tongue."""
    phase = 2 * np.pi * rng.uniform(0.8, 2.2) * np.arange(shape[1]) / sfreq
    bursts = np.maximum(np.sin(phase) - rng.uniform(-0.5, 0.5), 0)
    slow_wave = rng.uniform(0, 1) ** 2 * np.sin(phase + rng.uniform(0, 2 * np.pi))
    return bursts * _muscle(shape, sfreq, rng) + slow_wave


def _movement(shape: tuple[int, ...], sfreq: float, rng: np.random.RandomState) -> np.ndarray:
    """Slow, irregular swings that wax and wane, with more or less muscle."""
    swings = _noise(shape, sfreq, 0.2, _between(0.7, 3, rng), rng)
    envelope = np.exp(rng.uniform(0, 0.7) * _noise((1, shape[1]), sfreq, 0.05, 0.5, rng))
    return envelope * (swings + _between(0.02, 0.7, rng) * _muscle(shape, sfreq, rng))


def _pops(shape: tuple[int, ...], sfreq: float, rng: np.random.RandomState) -> np.ndarray:
    """Jumps of an electrode's potential, which the amplifier's high-pass filter lets decay."""
    is_jump = rng.uniform(size=shape) < _between(0.3, 2, rng) / sfreq
    decay = np.exp(-1 / (sfreq * _between(0.1, 1.5, rng)))
    return lfilter([3], [1, -decay], is_jump * rng.normal(size=shape))


def _muscle(shape: tuple[int, ...], sfreq: float, rng: np.random.RandomState) -> np.ndarray:
    """Noise from the beta band upwards, as far as the recording's filter may have left it."""
    return _noise(shape, sfreq, rng.uniform(12, 25), _between(28, 70, rng), rng)


def _noise(
    shape: tuple[int, ...], sfreq: float, low: float, high: float, rng: np.random.RandomState
) -> np.ndarray:
    """Of variance 1, with the soft edges of Butterworth filters at `low` and `high` Hz."""
    freqs = np.arange(shape[1]) * sfreq / (2 * shape[1])
    gains = (freqs / low) ** 4 / (1 + (freqs / low) ** 4) / (1 + (freqs / high) ** 4)
    noise = fft.idct(gains * rng.normal(size=shape))
    return noise / noise.std()


def _between(low: float, high: float, rng: np.random.RandomState) -> float:
    """Each doubling is as likely as any other."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


_KINDS = _blinks, _chewing, _movement, _pops
