"""Simulated epochs with a known kind of evidence."""

import numpy as np


def tones(rng, y, strength=1.0, n_channels=1):
    """Noise at 64 Hz, with 10 Hz added to the last channel of class 1."""
    X = rng.normal(size=(len(y), n_channels, 128))
    wave = np.sin(2 * np.pi * 10 * np.arange(128) / 64 + rng.uniform(0, 7, (len(y), 1)))
    X[:, -1] += strength * (np.asarray(y) == 1)[:, None] * wave
    return X


def paradigm(rng, kind, n=120):
    """Simulated: six channels that share their noise, with one kind of evidence in the third."""
    y, times = np.arange(n) % 2, np.arange(256) / 128
    X = rng.normal(size=(n, 6, 256)) + 3 * rng.normal(size=(n, 1, 256))
    phases = rng.uniform(0, 7, (n, 1))
    X[:, 2] += {
        "evoked": y[:, None] * 2 * np.exp(-(((times - 0.3) / 0.05) ** 2)),
        "flicker": 0.5 * np.sin(2 * np.pi * np.where(y, 15, 16)[:, None] * times + phases),
    }[kind]
    return X, y


def people(rng, n_people=16, each=12):
    """Everyone has a spectrum of their own, and a label that means nothing."""
    who = np.arange(n_people).repeat(each)
    gains = np.exp(rng.normal(size=(n_people, 2, 13))).repeat(5, axis=-1)[who]
    return np.fft.irfft(np.fft.rfft(rng.normal(size=(len(who), 2, 128))) * gains), who % 2, who
