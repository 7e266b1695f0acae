import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert, welch
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from sklearn_tfeeg.datasets import make_chirps, make_seizure_epochs, make_tone_and_spikes


def test_amplitude_does_not_separate_the_classes():
    eeg = make_seizure_epochs(3000, random_state=0)
    assert roc_auc_score(eeg.target, eeg.data.std(axis=(1, 2))) == pytest.approx(0.5, abs=0.04)
    assert eeg.target[:1500].mean() == pytest.approx(0.5, abs=0.05)


def test_the_spectrum_separates_most_epochs():
    eeg = make_seizure_epochs(600, random_state=0)
    power = welch(eeg.data[:, 0], nperseg=64)[1]
    shape = np.log(power / power.sum(axis=1, keepdims=True))
    scores = cross_val_score(make_pipeline(StandardScaler(), SVC()), shape, eeg.target)
    assert 0.85 < scores.mean() < 0.96


@pytest.mark.parametrize("fraction", [0, 0.3, 1])
@pytest.mark.parametrize("duration, sfreq", [(1, 8), (2.5, 173.61)])
def test_shapes(fraction, duration, sfreq):
    eeg = make_seizure_epochs(
        10, n_channels=3, duration=duration, sfreq=sfreq, seizure_fraction=fraction
    )
    assert eeg.data.shape == (10, 3, round(duration * sfreq))
    assert np.isfinite(eeg.data).all()
    assert (eeg.target.sum(), len(set(eeg.ch_names))) == (10 * fraction, 3)


@pytest.mark.parametrize("state", [int, np.random.RandomState, np.random.default_rng])
def test_random_state(state):
    first, same, other = (make_seizure_epochs(4, random_state=state(s)) for s in (0, 0, 1))
    assert_array_equal(first.data, same.data)
    assert not np.allclose(first.data, other.data)


@pytest.mark.parametrize(
    "name, value",
    [
        ("n_epochs", 0),
        ("n_channels", 1.5),
        ("duration", 0),
        ("sfreq", np.nan),
        ("seizure_fraction", 50),
        ("random_state", "0"),
    ],
)
def test_bad_parameters(name, value):
    with pytest.raises(ValueError, match=f"{name} must be"):
        make_seizure_epochs(**{name: value})


def test_tone_and_spikes():
    made = make_tone_and_spikes()
    t = np.arange(256) / 32
    centres = [0.9375, 2.1875, 3.4375, 4.6875, 5.9375, 7.1875]
    raw = np.cos(3.2 * np.pi * t) + sum(np.exp(-(((t - c) / 0.0447) ** 2)) for c in centres)
    assert_allclose(made.signal, raw - raw.mean(), atol=1e-12)
    assert_allclose(made.components.sum(axis=0), made.signal)
    assert_array_equal(made.times[made.components[1:].argmax(axis=1)], centres)


def test_chirps_follow_their_frequency_laws():
    made = make_chirps()
    assert_allclose(made.components.sum(axis=0), made.signal)
    assert_allclose(abs(made.components).max(axis=1), [1, 1, 0.65, 0.35, 0.35], atol=0.01)
    phase = np.unwrap(np.angle(hilbert(made.components)))
    measured = (phase[:, [80, 144, 208]] - phase[:, [48, 112, 176]]) / (2 * np.pi)
    bend = np.outer([0.0067, 0.0067, 0.0182, 0.0182, 0.0286], [-34, 0, 34])
    assert_allclose(measured, bend + np.c_[[1.6, 3.2, 6.4, 9.6, 12.8]], atol=0.05)
