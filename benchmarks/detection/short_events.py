"""Simulated spindles and blinks in real background, found with no option but the rate."""

import numpy as np

import sklearn_tfeeg as tf
from benchmarks.pages import table

from .accuracy import BACKGROUND_SFREQ, load_background

SECONDS, N_RECORDINGS = 200, 8


def spindle(rng, size):
    """0.5 to 1.8 s at 11.5 to 15 Hz, with a peak of 1 to 3 times the background's deviation."""
    times = np.arange(round(rng.uniform(0.5, 1.8) * BACKGROUND_SFREQ)) / BACKGROUND_SFREQ
    wave = np.sin(2 * np.pi * rng.uniform(11.5, 15) * times + rng.uniform(0, 7))
    return rng.uniform(1, 3) * size * np.hanning(len(times)) ** 0.5 * wave


def blink(rng, size):
    """0.25 to 0.45 s, and 4 to 12 times the background's deviation."""
    return rng.uniform(4, 12) * size * np.hanning(round(rng.uniform(0.25, 0.45) * BACKGROUND_SFREQ))


def with_events(background, make, rng):
    samples, events = background[:1, : SECONDS * BACKGROUND_SFREQ].copy(), []
    size, onset = samples.std(), rng.uniform(3, 12)
    while onset < SECONDS - 3:
        wave, first = make(rng, size), round(onset * BACKGROUND_SFREQ)
        samples[0, first : first + len(wave)] += wave
        events.append((onset, len(wave) / BACKGROUND_SFREQ, make.__name__))
        onset += rng.uniform(3, 12)
    return samples, events


def tables():
    long = [x for x in load_background("rest") if x.shape[1] >= SECONDS * BACKGROUND_SFREQ]
    backgrounds, rows = long[:: len(long) // N_RECORDINGS][:N_RECORDINGS], []
    for make in (spindle, blink):
        rng = np.random.default_rng(0)
        X, events = zip(*(with_events(x, make, rng) for x in backgrounds), strict=True)
        detector = tf.EventDetector(sfreq=BACKGROUND_SFREQ, label=make.__name__)
        groups = list(range(len(X)))
        scores = tf.evaluation.evaluate_detector(
            detector, list(X), list(events), groups, cv=2
        ).event
        shares = (f"{scores[name]:.2f}" for name in ("sensitivity", "precision", "f1"))
        rows.append([f"{make.__name__}s", sum(map(len, events)), *shares])
    return {"short": table(["simulated", "events", "sensitivity", "precision", "F1"], rows)}
