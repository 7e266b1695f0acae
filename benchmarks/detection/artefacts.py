"""Simulated artefacts in microvolts, made otherwise than those that the detector learns from."""

import numpy as np
from scipy.signal import butter, sosfiltfilt

START, SECONDS = 60, 30


def band_noise(shape, sfreq, low, high, rng):
    sections = butter(3, [low, high], "bandpass", fs=sfreq, output="sos")
    padded = sosfiltfilt(sections, rng.normal(size=(shape[0], 3 * shape[1])))
    noise = padded[:, shape[1] : 2 * shape[1]]
    return noise / noise.std()


def blinks(part, sfreq, rng):
    """Raised cosines of 0.35 s and 100 to 400 µV, about one a second."""
    bump, starts = np.hanning(round(0.35 * sfreq)), np.zeros(part.shape[1])
    places = np.cumsum(rng.uniform(0.5, 1.5, 2 * SECONDS) * sfreq).astype(int)
    starts[places[places < len(starts)]] = rng.uniform(100, 400)
    return part + np.convolve(starts, bump, "same") * [[1], [0.9]]


def chewing(part, sfreq, rng):
    """Bursts of 15 to 45 Hz and 50 to 150 µV RMS, 1.5 a second, on a slow wave."""
    wave = np.sin(2 * np.pi * 1.5 * np.arange(part.shape[1]) / sfreq)
    muscle = band_noise(part.shape, sfreq, 15, 45, rng)
    return part + rng.uniform(50, 150) * ((wave > 0.2) * muscle + 0.5 * wave)


def waking(part, sfreq, rng):
    """Swings of 0.3 to 2 Hz and 100 to 400 µV RMS with muscle, which set in and die away."""
    swings = band_noise(part.shape, sfreq, 0.3, 2, rng)
    muscle = band_noise(part.shape, sfreq, 15, 45, rng)
    envelope = np.hanning(part.shape[1]) ** 0.3
    return part + rng.uniform(100, 400) * envelope * (swings + 0.2 * muscle)


def gain_step(part, sfreq, rng):
    offsets = part.mean(axis=1, keepdims=True)
    return offsets + 10 * (part - offsets)


def add(artefact, samples, sfreq, rng):
    """Two minutes of the samples, with the artefact in the third quarter."""
    spoilt = samples[:, : 120 * sfreq].copy()
    part = spoilt[:, START * sfreq : (START + SECONDS) * sfreq]
    part[:] = artefact(part, sfreq, rng)
    return spoilt
