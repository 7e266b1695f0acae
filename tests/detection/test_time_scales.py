"""Short events, simulated."""

import numpy as np
import pytest
from sklearn.base import clone

import sklearn_tfeeg as tf
from sklearn_tfeeg.detection._time_scales import time_scales

RATE = 64
SPINDLES = [(onset, 1, "spindle") for onset in range(5, 115, 8)]


def night(seed):
    samples = np.random.default_rng(seed).normal(size=(1, 120 * RATE))
    for onset, _, _ in SPINDLES:
        samples[0, onset * RATE :][:RATE] += 2 * np.sin(2 * np.pi * 13 * np.arange(RATE) / RATE)
    return samples


def test_spindles_are_found_one_by_one_with_no_option_but_the_rate(tmp_path):
    detector = clone(tf.EventDetector(sfreq=RATE)).fit([night(0), night(1)], [SPINDLES] * 2)
    tf.io.save_model(detector, tmp_path / "m.tfeeg")
    loaded = tf.io.load_model(tmp_path / "m.tfeeg")
    found = np.array([event[:2] for event in loaded.predict(night(2))])
    assert np.allclose(found, [event[:2] for event in SPINDLES], atol=0.6)
    assert loaded.info_.duration == 1 and detector.duration == 4
    assert len(loaded.set_params(merge=15).predict(night(2))) == 1


@pytest.mark.parametrize(
    "given, length, expected",
    [
        ({}, None, [4, 1, 9, 3, 15]),
        ({}, 1, [1, 0.25, 0.25, 0.5, 0.25]),
        ({}, 0.2, [0.5, 0.125, 0.05, 0.1, 0.05]),
        ({}, 100, [4, 1, 9, 3, 15]),
        ({"duration": 4, "merge": 15}, 1, [4, 1, 0.25, 0.5, 15]),
        ({"step": 2}, 1, [2, 2, 0.25, 0.5, 0.25]),
        ({"duration": 0.5}, None, [0.5, 0.5, 9, 3, 15]),
    ],
)
def test_what_the_user_set_stays_and_the_rest_follows_the_events(given, length, expected):
    params = clone(tf.EventDetector(**given)).get_params()
    assert list(time_scales(params, length).values()) == expected


def test_short_seizures_keep_the_time_scales_of_seizures():
    seizures = [(onset, length, "sz") for onset, length, _ in SPINDLES]
    with pytest.warns(UserWarning, match="min_duration|merge"):
        detector = tf.EventDetector(sfreq=RATE).fit([night(0), night(1)], [seizures] * 2)
    assert list(detector.time_scales_.values()) == [4, 1, 9, 3, 15]
