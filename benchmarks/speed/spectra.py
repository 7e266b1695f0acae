"""The spectrogram beside SciPy's, and Morlet and multitaper power beside MNE's and fCWT's."""

from functools import partial

import numpy as np
from mne.time_frequency import tfr_array_morlet, tfr_array_multitaper
from scipy import signal

import sklearn_tfeeg as tf
from benchmarks import isolated
from benchmarks.timing import best_seconds

from .races import Result, difference, named, race, singly

SFREQ = 250
FREQS = np.linspace(2, 100, 64)


def spectrogram(eeg):
    pieces = eeg.arithmetic[..., :2048].reshape(-1, 1024)
    X = np.resize(pieces - pieces.mean(axis=1, keepdims=True), (100, 18, 1024)).astype(np.float32)
    window = signal.get_window("hamming", 128, fftbins=False).astype(np.float32)
    ours = tf.SpectrogramImage(128, scale="power", n_freqs=64, time_step=32).fit(X).transform

    def theirs(X):
        return signal.spectrogram(X, window=window, noverlap=96, detrend=False)[2]

    # It doubles the rows above 0, and leaves out the frames that reach past an end.
    check = difference(2 * ours(X)[..., 1:, 2:-1], theirs(X)[..., 1:64, :], 1e-5)
    job = "spectrogram, 18 × 1024 samples"
    yield Result(job, named("scipy"), *race(theirs, ours, X, len(X)), check)


def wavelets(eeg):
    X = eeg.arithmetic[:16, :1, :2048]
    X = X - X.mean(axis=-1, keepdims=True)
    for job, our_function, their_function, step in (
        ("scalogram", tf.timefreq.scalogram, tfr_array_morlet, 1),
        ("scalogram, `time_step=8`", tf.timefreq.scalogram, tfr_array_morlet, 8),
        ("multitaper", tf.timefreq.multitaper, tfr_array_multitaper, 1),
    ):
        ours = partial(our_function, sfreq=SFREQ, freqs=FREQS, time_step=step)
        theirs = partial(their_function, sfreq=SFREQ, freqs=FREQS, decim=step, output="power")
        check, times = difference(ours(X), theirs(X), 1e-5), race(theirs, ours, X, len(X))
        yield Result(f"{job}, 64 frequencies × 2048 samples", named("mne"), *times, check)
    yield _beside_fcwt(X[:, 0])


def _beside_fcwt(X):
    ours = partial(tf.timefreq.scalogram, sfreq=SFREQ, freqs=FREQS)
    turns = []
    for _ in range(2):  # fCWT runs in another process, so the turns are long
        theirs = isolated.run("fcwt", signals=X, freqs=FREQS, sfreq=SFREQ, n_cycles=7)
        batch, alone = best_seconds(partial(ours, X), partial(singly, ours, X))
        turns.append([theirs["seconds"], batch / len(X), alone / len(X)])
    # It scales its rows otherwise, wraps round at the ends, and stops at the Nyquist frequency.
    inner = [images[:, :-8, 700:-700] for images in (ours(X), theirs["images"])]
    check = difference(*(part / part.mean(axis=(0, 2), keepdims=True) for part in inner), 0.05)
    job = "scalogram, 64 frequencies × 2048 samples"
    return Result(job, "fCWT 0.1.18", *np.min(turns, axis=0), check)
