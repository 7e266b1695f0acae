"""Detectors of 0.2.0 around other estimators than the default, which `tests/stored/` has.

Run as a script with that release, this file writes them.
"""

from pathlib import Path

import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose
from packaging.version import parse as parse_version
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import sklearn_tfeeg as tf

FOLDER = Path(__file__).parent / "detectors"
SETTINGS = {
    "recipe": {
        "estimator": make_pipeline(
            tf.features.AmplitudeStats(), StandardScaler(), LogisticRegression()
        )
    },
    "families": {"estimator": tf.TFClassifier(32, features="amplitude"), "baseline": None},
    "samples": {
        "estimator": make_pipeline(tf.features.BandTangentSpace(32), LogisticRegression()),
        "threshold": 0.6,
    },
}


def night(seed):
    """Simulated: two channels of noise, and a rhythm from 30 to 45 s."""
    samples = np.random.RandomState(seed).normal(size=(2, 70 * 32))
    samples[:, 30 * 32 : 45 * 32] += 3 * np.sin(np.arange(15 * 32))
    return samples


def answers(detector):
    events = detector.predict(night(2))
    return np.append(list(events), events.probabilities)


@pytest.mark.filterwarnings("ignore:.*was saved with")
@pytest.mark.parametrize("name", SETTINGS)
def test_it_finds_what_it_found(name):
    file = FOLDER / f"0.2.0-{name}.tfeeg"
    expected = np.loadtxt(file.with_suffix(".txt"))
    detector = tf.io.load_model(file)
    saved_with = parse_version(detector.info_.versions["scikit-learn"])
    if (
        name != "families"
        and parse_version(sklearn.__version__).release[:2] < saved_with.release[:2]
    ):
        pytest.skip("scikit-learn cannot use a LogisticRegression that a later version saved")
    assert_allclose(answers(detector), expected, rtol=1e-3, atol=1e-3)


if __name__ == "__main__":
    for name, settings in SETTINGS.items():
        detector = tf.EventDetector(sfreq=32, step=4, **settings)
        detector.fit([night(0), night(1)], [[(30, 15)]] * 2)
        file = FOLDER / f"{tf.__version__}-{name}.tfeeg"
        tf.io.save_model(detector, file)
        np.savetxt(file.with_suffix(".txt"), answers(detector), "%.6g")
