"""The data sets and their folds."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.model_selection import GroupKFold, RepeatedStratifiedKFold, StratifiedKFold

import sklearn_tfeeg as tf

SHUFFLED = RepeatedStratifiedKFold(n_splits=5, n_repeats=3, random_state=0)


class Task(NamedTuple):
    title: str
    X: np.ndarray
    y: np.ndarray
    sfreq: float
    folds: list
    groups: np.ndarray | None


def task(title, X, y, sfreq, cv, groups=None):
    X = X if X.ndim == 3 else X[:, None]
    return Task(title, X, y, sfreq, list(cv.split(X, y, groups)), groups)


def all_channels(file, duration):
    """The 19 EEG channels of a mental-arithmetic recording, at 125 Hz."""
    eeg = tf.io.read_epochs(file, duration=duration, channels=range(19), events=False)
    return tf.preprocessing.resample(eeg.data, sfreq=eeg.sfreq, new_sfreq=125)


def simulated_responses(background):
    """Add to real resting EEG an evoked wave, or two rhythms of which one is weakened."""
    rng, times = np.random.default_rng(0), np.arange(125) / 125
    y = rng.permutation(len(background)) % 2
    spread = np.exp(-2 * rng.random((2, 19)))
    wave = np.exp(-(((times - rng.normal(0.35, 0.03, (len(y), 1, 1))) / 0.08) ** 2))
    evoked = 12 * y[:, None, None] * spread[0, :, None] * wave
    yield task("simulated evoked wave", background + evoked, y, 125, SHUFFLED)
    noise = rng.normal(size=(len(y), 2, 375))
    mu = tf.preprocessing.bandpass(noise, sfreq=125, low=9, high=13)[..., 125:250]
    mu *= 4 / mu.std() * np.where(np.arange(2) == y[:, None], 0.55, 1)[..., None]
    yield task("simulated motor rhythm", background + spread.T @ mu, y, 125, SHUFFLED)


def load():
    eeg = tf.datasets.load_neonatal()
    yield task("neonatal", eeg.data, eeg.target, eeg.sfreq, SHUFFLED)
    X = eeg.data / np.linalg.norm(eeg.data, axis=1, keepdims=True)
    yield task("neonatal, rescaled", X, eeg.target, eeg.sfreq, SHUFFLED)
    yield task("the same, 10 contiguous folds", X, eeg.target, eeg.sfreq, StratifiedKFold(10))
    eeg = tf.datasets.load_bonn()
    yield task("Bonn, five classes", eeg.data, eeg.target, eeg.sfreq, SHUFFLED)
    eeg = tf.datasets.load_mental_arithmetic(subjects=range(12))
    yield task("mental arithmetic", eeg.data, eeg.target, eeg.sfreq, GroupKFold(6), eeg.groups)
    files = sorted(Path(os.environ["TFEEG_DATA"], "eegmat").glob("Subject*.edf"))[:24]
    X, numbers = np.concatenate([all_channels(f, 2)[:30] for f in files]), np.arange(24).repeat(30)
    yield task("the same, 19 channels, 2 s", X, numbers % 2, 125, GroupKFold(6), numbers // 2)
    yield from simulated_responses(all_channels(files[6], 1)[:180])
