"""Each parameter can be set, cloned and searched, and is checked."""

import inspect

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone

import sklearn_tfeeg as tf

from .catalogue import DISTRIBUTIONS, ON_EPOCHS, PUBLIC, as_input, labels, make, output, signals

# A valid value other than the one the catalogue uses: by class and name, or by name.
OTHER = {
    "reference": "average",
    "a": 2,
    "amplitude": "root",
    "angles": [90],
    "b": 8,
    "bands": {"low": (0, 20)},
    "bandwidth": 2,
    "baseline": (0.5, 1),
    "mode": "ratio",
    "frame_rate": 16,
    "tmin": -0.5,
    "freqs": [6, 10, 25],
    "batch_size": 1,
    "clip": False,
    "criterion": "fcq",
    "distances": [2],
    "dynamic_range": 30,
    "GLCMFeatures.features": "haralick",
    "GrayImage.scale": "db",
    "k": 3,
    "kernel_size": 9,
    "level": 2,
    "levels": 16,
    "limits": (0, 5),
    "max_freq": 20,
    "max_modes": 2,
    "max_sifts": 1,
    "memory": None,
    "method": "uniform",
    "n_angles": 4,
    "n_bins": 2,
    "n_components": 2,
    "n_freqs": 50,
    "n_jobs": 2,
    "n_points": 4,
    "normalize": False,
    "presmooth": None,
    "radius": 2,
    "scale": "power",
    "sfreq": 100.0,
    "sigma": 5,
    "n_voices": 8,
    "n_cycles": 5,
    "SynchrosqueezedCWT.n_cycles": 9,
    "symmetric": True,
    "target_type": "continuous",
    "time_bandwidth": 3,
    "time_step": 3,
    "tol": 0.5,
    "transformer": tf.HHTSpectrumStats(2),
    "verbose": 1,
    "wavelet": "db2",
    "window": "hann",
    "window_length": 21,
    "alpha": 0.5,
    "beta": 0.5,
    "c": 3,
    "D": 0.2,
    "E": 0.2,
    "kernel": "ckd",
    "time_window": 5,
    "lag_window": 9,
    "low": 4,
    "high": 20,
    "notch": 50,
    "order": 2,
    "new_sfreq": 64,
    "channels": [2, 0],
    "ch_names": ["ch2", "ch1", "ch0"],
    "pool": "max",
    "rectify": False,
    "delay": 2,
    "rolloff": 0.5,
    "split_freq": 10,
    "threshold": 0.05,
    "wavelengths": [3],
    "tolerance": 5,
    "max_shift": 20,
    "features": "entropy",
    "class_weight": {0: 3},
    "n_differences": 1,
    "n_segments": 3,
    "random_state": 1,
    "shrinkage": 0.5,
    "BandStats.features": "flux",
    "TFClassifier.features": "waveform",
    "TFRegressor.features": "waveform",
    "experts": "evoked",
    "relative": True,
    "neighbors": 2,
    "n_copies": 2,
    "max_components": 2,
    "n_lines": 1,
    "EvokedMatch.high": 10,
    "DirectionalTexture.features": "std",
    "ConnectivityFeatures.features": "plv",
    "HHTSpectrumStats.method": "ceemdan",
    "HilbertSpectrum.method": "vmd",
    "n_trials": 3,
    "noise": 0.05,
    "ComplexityFeatures.features": "dfa",
    "ComplexityFeatures.max_lag": 5,
    "slope_range": (4, 20),
    "PixelStats.features": "mean",
    "ShapeFeatures.features": "area",
    "TFFeatures.features": "flatness",
    "TimeFeatures.features": "rms",
    "WaveletFeatures.features": "std",
}
# What a parameter needs beside it to have an effect.
CONTEXT = {
    # On noise, an expert of context gets a weight only beside one that is as weak.
    "TFRegressor.relative": {"experts": "bank"},
    "ChannelPicker.ch_names": {"channels": ["ch0"]},
    "QuadraticTFD.angles": {"kernel": "mdd"},
    **{f"QuadraticTFD.{name}": {"kernel": "ckd"} for name in ("c", "D", "E")},
    **{f"QuadraticTFD.{name}_window": {"kernel": "swvd"} for name in ("time", "lag")},
    **{
        f"{step}.{name}": context
        for step in ("HHTSpectrumStats", "HilbertSpectrum")
        for name, context in [
            ("alpha", {"method": "vmd"}),
            ("n_trials", {"method": "ceemdan", "max_modes": 2}),
            ("noise", {"method": "ceemdan", "max_modes": 2}),
        ]
    },
    "SpectralFeatures.slope_range": {"features": "slope"},
    "GrayImage.dynamic_range": {"scale": "db"},
    "LBPHistogram.n_points": {"method": "circular"},
    "LBPHistogram.radius": {"method": "circular"},
}
NO_EFFECT = {"batch_size", "memory", "n_jobs", "random_state", "verbose"}
NO_EFFECT |= {"target_type"}  # on the labels used here: two values rank columns as two classes do

every_parameter = pytest.mark.parametrize(
    "cls, name",
    [(cls, name) for cls in PUBLIC for name in inspect.signature(cls).parameters],
    ids=lambda value: getattr(value, "__name__", value),
)


def input_for(cls):
    if cls in ON_EPOCHS:
        return as_input(cls, signals(n_epochs=10))
    return np.random.default_rng(0).normal(size=(60, 30))


@every_parameter
@pytest.mark.filterwarnings("ignore:relative=True compares")
def test_setting_then_cloning_equals_constructing(cls, name):
    key, X = f"{cls.__name__}.{name}", input_for(cls)
    change, context = {name: OTHER[key if key in OTHER else name]}, CONTEXT.get(key, {})
    constructed = output(make(cls, **context, **change), X)
    step = make(cls, **context)
    before = output(step, X)
    assert_array_equal(output(clone(step.set_params(**change)), X), constructed)
    # A distribution only names its axes by the rate, and the repairer finds nothing to mend here.
    rate_is_idle = name == "sfreq" and cls in (*DISTRIBUTIONS, tf.ChannelRepairer)
    assert np.array_equal(before, constructed) == (name in NO_EFFECT or rate_is_idle)


@every_parameter
@pytest.mark.parametrize("value", [object(), float("nan"), [None]], ids=["object", "nan", "list"])
def test_a_bad_value_names_the_parameter_and_what_it_takes(cls, name, value):
    X = input_for(cls)
    with pytest.raises(ValueError, match=f"{name} must be"):
        make(cls, **{name: value}).fit(X, labels(X))
