"""Every public estimator, with input of the kind it takes."""

import inspect

import numpy as np
import pytest
from sklearn.base import BaseEstimator, is_classifier, is_regressor
from sklearn.feature_selection import SelectorMixin
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg._core.inputs import read_images
from sklearn_tfeeg._core.units import SignalWarning

SFREQ = 128.0
PUBLIC = [
    item
    for item in (getattr(tf, name) for name in tf.__all__)
    if inspect.isclass(item)
    and issubclass(item, BaseEstimator)
    and item is not tf.EventDetector  # it takes recordings, not epochs; see tests/detection
    and item is not tf.RelativeFeatures  # it takes tables; see tests/features
]
# Arguments without a default, and smaller sizes where the defaults are slow.
ARGUMENTS = {
    "ADTFDTransformer": {"n_angles": 6, "kernel_size": 17},
    "BaselineCorrector": {"baseline": (None, 0.25), "mode": "zscore", "frame_rate": 32},
    "ChannelPooler": {"transformer": tf.TimeFeatures(["rms", "mobility"])},
    "QuadraticTFD": {"kernel": "embd"},
    "Resampler": {"new_sfreq": 96.0},
    "PerEpoch": {"transformer": tf.HHTSpectrumStats(), "batch_size": 4},
}
# At their defaults these spread a tone over many rows.
SHARP = {"Scalogram": {"n_cycles": 14}, "MultitaperImage": {"n_cycles": 14, "time_bandwidth": 2}}

allow_one_channel = pytest.mark.filterwarnings("ignore:.* works across channels")
allow_bad_signals = pytest.mark.filterwarnings(f"ignore::{SignalWarning.__module__}.SignalWarning")
CHECK_SIGNALS = (tf.ChannelRepairer, tf.TFClassifier, tf.TFRegressor)


def make(cls, **params):
    rate = {"sfreq": SFREQ} if "sfreq" in inspect.signature(cls).parameters else {}
    return cls(**rate | ARGUMENTS.get(cls.__name__, {}) | params)


def takes_images(cls):
    return getattr(cls, "_read", None) is read_images


def over(classes):
    assert classes
    return pytest.mark.parametrize("cls", classes, ids=lambda cls: cls.__name__)


def signals(n_times=256, n_epochs=6, n_channels=3, seed=0):
    """Noise over a slow drift, as EEG has."""
    noise = np.random.default_rng(seed).normal(size=(2, n_epochs, n_channels, n_times))
    return noise[0] + 0.2 * noise[1].cumsum(axis=-1)


def labels(X):
    return np.arange(len(X)) % 2


def as_input(cls, X):
    """Signals as they are, or their power for a step that takes images."""
    if not takes_images(cls):
        return X
    return tf.SpectrogramImage(31, scale="power", n_freqs=64).fit_transform(X)


def from_signals(cls, **params):
    """The step, with what it needs before it to take signals."""
    before = [tf.SpectrogramImage(31, scale="power", n_freqs=64)] if takes_images(cls) else []
    return make_pipeline(*before, make(cls, **params))


def use(fitted, X):
    if is_regressor(fitted):
        return fitted.predict(X)
    return fitted.predict_proba(X) if is_classifier(fitted) else fitted.transform(X)


def output(step, X):
    """Fit and apply a step; bands come back as one image."""
    return plain(use(step.fit(X, labels(X)), X))


def plain(result):
    if result.dtype.names:
        return np.concatenate([result[name] for name in result.dtype.names], axis=2)
    return result


def _gives(cls):
    result = use(from_signals(cls).fit(signals(), labels(signals())), signals())
    return {1: "images", 2: "features", 3: "signals", 4: "images"}[result.ndim]


ON_EPOCHS = [cls for cls in PUBLIC if not issubclass(cls, SelectorMixin)]
STEPS = [cls for cls in ON_EPOCHS if hasattr(cls, "transform")]
GIVES = {cls: _gives(cls) for cls in STEPS}
ON_IMAGES = [cls for cls in ON_EPOCHS if takes_images(cls)]
ON_SIGNALS = [cls for cls in ON_EPOCHS if not takes_images(cls)]
DISTRIBUTIONS = [cls for cls in ON_SIGNALS if GIVES.get(cls) == "images"]
FEATURE_STEPS = [cls for cls in STEPS if GIVES[cls] == "features"]
