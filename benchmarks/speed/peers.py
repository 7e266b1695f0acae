"""Each job on one core, beside a peer, with a check that both computed the same thing."""

import warnings
from functools import partial
from importlib.metadata import version
from typing import NamedTuple

import numpy as np
import pandas as pd
from skimage.feature import graycomatrix, graycoprops, local_binary_pattern
from threadpoolctl import threadpool_limits

import sklearn_tfeeg as tf
from benchmarks import isolated
from benchmarks.pages import note, table
from benchmarks.timing import best_seconds
from sklearn_tfeeg.timefreq import emd
from tests.reference import timefreq as literal

TEXT = """
## Beside peers, on one core

Times are for one epoch, from the best pass over a batch of real EEG, after warm-up. Ours
include the step's input checks. "Alone" is the ratio when each of our calls gets a single
epoch. The last column compares the results; differences are relative, in the L2 norm.

{table}

The GLCM and LBP rows take the five bands of a Bonn epoch's gray spectrogram. The features
shared with mne-features are {shared}.
"""
TIME_FEATURES = {  # ours: theirs
    "mean": "mean",
    "variance": "variance",
    "skewness": "skewness",
    "kurtosis": "kurtosis",
    "rms": "rms",
    "line_length": "line_length",
    "mobility": "hjorth_mobility",
    "complexity": "hjorth_complexity",
}
SPECTRAL_FEATURES = {
    "relative_power": "pow_freq_bands",
    "entropy": "spect_entropy",
    "rolloff": "spect_edge_freq",
}


class Result(NamedTuple):
    job: str
    peer: str
    target: int
    peer_seconds: float
    seconds: float
    seconds_alone: float
    agreement: str


def named(package):
    return f"{package} {version(package)}"


def difference(ours, theirs, limit):
    error = literal.relative_error(np.asarray(ours, float), np.asarray(theirs, float))
    if not error <= limit:
        raise SystemExit(f"The results differ by {error:.2g}, more than {limit:g}.")
    return f"differ by {error:.0e}" if error else "equal"


def race(theirs, ours, X, n_peer):
    """Seconds an epoch for the peer on the first `n_peer`, for us on all, and for us singly."""
    calls = partial(theirs, X[:n_peer]), partial(ours, X), partial(singly, ours, X[:n_peer])
    return np.array(best_seconds(*calls)) / [n_peer, len(X), n_peer]


def singly(function, X):
    return [function(X[index : index + 1]) for index in range(len(X))]


def adtfd(data):
    X = data.neonatal[::25]
    ours = tf.ADTFDTransformer().fit(X).transform

    def theirs(X):
        return [literal.adtfd(x) for x in X]

    errors = [literal.relative_error(*pair) for pair in zip(ours(X)[:, 0], theirs(X), strict=True)]
    worst = X[[np.argmax(errors)]]
    check = difference(ours(worst)[:, 0], theirs(worst), 1e-3) + " at worst"
    peer = "float64 `fftconvolve` for each angle"
    yield Result("ADTFD, 256 samples", peer, 10, *race(theirs, ours, X, 2), check)


def wigner(data):
    X = data.neonatal[::8]
    for kernel, job, target, n_peer in (("wvd", "WVD", 15, 50), ("swvd", "smoothed WVD", 100, 2)):
        ours = tf.QuadraticTFD(kernel).fit(X).transform
        theirs = isolated.run("tftb", signals=X[:n_peer], kernel=kernel)
        times = np.array(best_seconds(partial(ours, X), partial(singly, ours, X[:2]))) / [len(X), 2]
        images = ours(X[:n_peer])[:, 0]
        if kernel == "wvd":
            check = difference(images, theirs["images"], 1e-5)
        else:
            likeness = np.corrcoef(images.ravel(), theirs["images"].ravel())[0, 1]
            check = f"correlate at {likeness:.2f}; tftb misplaces each lag by one"
        peer = isolated.REQUIREMENTS["tftb"].replace("==", " ")
        yield Result(f"{job}, 256 samples", peer, target, theirs["seconds"] / n_peer, *times, check)


def modes(data):
    import emd as emd_package
    from PyEMD import EMD

    X = data.arithmetic[::9, 0]
    sifters = {"emd": (15, lambda x: emd_package.sift.sift(x).T), "EMD-signal": (40, EMD().emd)}
    for package, (target, sift) in sifters.items():
        pairs = [(emd(x), sift(x)) for x in X]
        counts = np.mean([[len(parts) for parts in pair] for pair in pairs], axis=0)
        for (ours, theirs), x in zip(pairs, X, strict=True):
            difference(ours.sum(axis=0), x, 1e-12), difference(theirs.sum(axis=0), x, 1e-6)
        times = race(lambda X, sift=sift: [sift(x) for x in X], emd, X, len(X))
        check = f"{counts[0]:.1f} parts against {counts[1]:.1f}; both sum to the signal"
        yield Result("EMD, 2500 samples", named(package), target, *times, check)


def band_images(bands):
    return [[np.ascontiguousarray(e[name][0]) for name in bands.dtype.names] for e in bands]


def glcm(data):
    def theirs(bands, levels):
        def describe(image):
            angles = np.radians([0, 45, 90, 135])
            matrices = graycomatrix(image // (256 // levels), [1], angles, levels, normed=True)
            names = ("contrast", "correlation", "energy", "homogeneity")
            return [graycoprops(matrices, name) for name in names]

        return [np.ravel([describe(image) for image in epoch]) for epoch in band_images(bands)]

    for levels, target, n_peer in ((8, 4, 50), (256, 30, 4)):
        ours, X = tf.GLCMFeatures(levels=levels).fit(data.bands).transform, data.bands
        check = difference(ours(X[:n_peer]), theirs(X[:n_peer], levels), 1e-9)
        times = race(partial(theirs, levels=levels), ours, X, n_peer)
        yield Result(f"GLCM, {levels} levels", named("scikit-image"), target, *times, check)


def lbp(data):
    def theirs(bands):
        return [
            [
                np.bincount(
                    local_binary_pattern(i, 8, 1)[1:-1, 1:-1].astype(int).ravel(), None, 256
                )
                for i in epoch
            ]
            for epoch in band_images(bands)
        ]

    X = data.bands
    ours = tf.LBPHistogram(normalize=False).fit(X).transform
    # The square and the circle share their four upright neighbours, and only those.
    codes = np.arange(256)
    our_bits, their_bits = (codes[:, None] >> bits & 1 for bits in ([3, 1, 7, 5], [0, 2, 4, 6]))
    check = difference(ours(X[:4]).reshape(4, -1, 256) @ our_bits, theirs(X[:4]) @ their_bits, 0)
    check += " in the four upright neighbours; its corners lie on a circle"
    yield Result("LBP histograms", named("scikit-image"), 20, *race(theirs, ours, X, 20), check)


def selection(data):
    from mrmr import mrmr_classif

    table = tf.LBPHistogram().fit_transform(data.bands)
    X = table[:, np.sort(np.argsort(-table.std(axis=0))[:500])]
    frame, y = pd.DataFrame(X), pd.Series(data.bonn_target)

    def theirs():
        return mrmr_classif(frame, y, 20, n_jobs=1, show_progress=False)

    def ours():
        return tf.MRMRSelector(20, "fcq").fit(X, data.bonn_target).order_

    check = difference(ours(), theirs(), 0) + " order"
    peer, seconds = best_seconds(theirs, ours)
    job = 'mRMR "fcq", 200 × 500, k = 20 (one fit)'
    yield Result(job, named("mrmr-selection"), 100, peer, seconds, seconds, check)


def signal_features(data):
    from mne_features.feature_extraction import extract_features

    X = data.arithmetic - data.arithmetic.mean(axis=-1, keepdims=True)
    time = tf.TimeFeatures(list(TIME_FEATURES), rectify=False).fit(X)
    spectral = tf.SpectralFeatures(250, list(SPECTRAL_FEATURES)).fit(X)
    # Its Welch segments do not overlap unless told to.
    settings = {f"{f}__psd_params": {"welch_n_overlap": 128} for f in SPECTRAL_FEATURES.values()}
    settings["pow_freq_bands__freq_bands"] = np.array([0, 4, 8, 12, 30, 50])

    def theirs(X):
        return extract_features(X, 250, [*(TIME_FEATURES | SPECTRAL_FEATURES).values()], settings)

    def ours(X):
        return np.hstack([time.transform(X), spectral.transform(X)])

    mine = time.transform(X).reshape(len(X), X.shape[1], -1)
    same = theirs(X).reshape(len(X), -1, X.shape[1]).transpose(0, 2, 1)
    same[..., 1] *= 1 - 1 / X.shape[-1]  # it divides the variance by N - 1
    check = difference(mine[..., 1:6] / same[..., 1:6], np.ones_like(same[..., 1:6]), 1e-9)
    check += " in moments, RMS and line length; the rest are defined differently"
    job = "time and spectral features, 6 × 2500 samples"
    yield Result(job, named("mne-features"), 5, *race(theirs, ours, X, len(X)), check)


JOBS = (adtfd, wigner, modes, glcm, lbp, selection, signal_features)


def measure(data, jobs=JOBS):
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the peers' own
        for job in jobs:
            for r in job(data):
                ratios = [f"{r.peer_seconds / seconds:,.1f}" for seconds in r[4:6]]
                times = [f"{1000 * s:,.{0 if s > 0.1 else 2}f}" for s in r[3:5]]
                row = [r.job, r.peer, *times, f"**{ratios[0]}**", r.target, ratios[1], r.agreement]
                note(row)
                yield row


def section(data):
    headings = ["job", "peer", "peer, ms", "ours, ms", "ratio", "aim", "alone", "results"]
    shared = ", ".join(TIME_FEATURES | SPECTRAL_FEATURES).replace("_", " ")
    return TEXT.format(table=table(headings, measure(data)), shared=shared)
