"""Each result scales by its documented power of the amplitude."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sklearn_tfeeg as tf
from sklearn_tfeeg._core.units import SignalWarning

from .catalogue import STEPS, from_signals, output, over, signals

# Image steps are given power, which is already the square of the amplitude.
# For features: the first pattern that matches a column's name decides; no match means 0.
POWERS = {
    "ADTFDTransformer": 2,
    "AmplitudeStats": {"std": 1},
    "BandCovariance": 0,
    "BandTangentSpace": 0,
    "EvokedMatch": 0,
    "LineFilters": 0,
    "SpectralLines": 0,
    "BandStats": {"energy": 2},
    "SegmentMeans": 1,
    "BandSplitter": 2,
    "BaselineCorrector": 0,
    "BandpassFilter": 1,
    "ChannelPicker": 1,
    "ChannelRepairer": 1,
    "ChannelPooler": {"rms": 1},
    "ConnectivityFeatures": 0,
    "ComplexityFeatures": 0,
    "DirectionalTexture": {"mean|std": 2},
    "EuclideanAligner": 0,
    "GLCMFeatures": 0,
    "GrayImage": 0,
    "HHTSpectrumStats": {"mean|std": 1, "variance": 2},
    "HilbertSpectrum": 1,
    "IFIAFeatures": {"ia_mean": 2, "ia_variance": 4},
    "LBPHistogram": 0,
    "MSPCADenoiser": 1,
    "PerEpoch": {"mean|std": 1, "variance": 2},
    "PixelStats": {"mean": 2, "variance": 4},
    "QuadraticTFD": 2,
    "ReassignedSpectrogram": 2,
    "Resampler": 1,
    "SVDFeatures": {"value": 2},
    "ShapeFeatures": 0,
    "SpectralFeatures": {"spectral_power": 2},
    "SpectrogramImage": 0,
    "Scalogram": 2,
    "MultitaperImage": 2,
    "SynchrosqueezedCWT": 2,
    "SynchrosqueezedSTFT": 2,
    "TFCMFeatures": 0,
    "TFFeatures": {"energy|flux": 2},
    "TFMatchedFilter": 0,
    "TimeFeatures": {"mean|deviation|rms|iqr|line_length": 1, "variance": 2},
    "WaveletDenoiser": 1,
    "WaveletFeatures": {"mean_abs|std": 1, "power": 2},
}


def powers_of(cls, fitted):
    power = POWERS[cls.__name__]
    if not isinstance(power, dict):
        return power
    return np.array(
        [
            next((p for pattern, p in power.items() if re.search(pattern, name)), 0)
            for name in fitted.get_feature_names_out()
        ]
    )


@over(STEPS)
@pytest.mark.parametrize("gain", [2.0**-20, 2.0**20])
def test_results_scale_by_their_documented_power(cls, gain):
    step, X = from_signals(cls), signals()
    expected, power = output(step, X), powers_of(cls, step)
    assert expected.any()
    assert_allclose(output(step, X * gain) / gain**power, expected, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("fitted, given", [(1e-300, 1e14), (1e14, 1e-315)])
def test_a_factor_beyond_the_range_of_floats_is_warned_of(fitted, given):
    step = tf.ChannelPicker().fit(signals() * fitted)
    with pytest.warns(SignalWarning, match="1e300 times"):
        step.transform(signals() * given)
