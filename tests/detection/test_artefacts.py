import copy
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter, resample_poly
from scipy.special import expit, logit

import sklearn_tfeeg as tf
from sklearn_tfeeg.detection._confidence import confidence, fit_confidence

RATE = 64
TIMES = np.arange(150 * RATE) / RATE


def during(onset, duration):
    return (onset <= TIMES) & (onset + duration > TIMES)


def background(seed):
    """Simulated, like all signals here."""
    return lfilter([10], [1, -0.8], np.random.default_rng(seed).normal(size=(2, len(TIMES))))


def seizure(onset, duration=25):
    waves = 60 * np.sin(2 * np.pi * 3.3 * TIMES) + 25 * np.sin(2 * np.pi * 6.6 * TIMES)
    return waves * during(onset, duration)


@pytest.fixture(scope="module")
def detector():
    recordings = [background(seed) + seizure(90) for seed in range(4)]
    return tf.EventDetector(sfreq=RATE).fit(recordings, [[(90, 25)]] * 4)


def test_swings_of_a_loose_electrode_are_flagged_and_a_large_seizure_is_not(detector):
    swings = 5000 * np.sin(2 * np.pi * 0.7 * TIMES) * during(40, 15) * [[1], [0]]
    found = detector.predict(background(9) + swings + 2 * seizure(100))
    [(onset, duration, fault)] = found.flagged
    assert fault == "noisy"
    assert_allclose([onset, onset + duration], [40, 55], atol=4)
    assert_allclose([event.onset for event in found], [100], atol=5)


def test_blinks_are_judged_and_raise_no_alarm(detector):
    blinks = 120 * np.maximum(np.sin(2 * np.pi * TIMES), 0) ** 4 * during(60, 30)
    found = detector.predict(background(9) + blinks)
    assert not found
    assert not found.flagged
    without_veto = copy.copy(detector)
    without_veto.classifier_ = detector.classifier_.classifier
    unvetoed = without_veto.predict(background(9) + blinks)
    assert found.probabilities.max() < unvetoed.probabilities.max() / 2


def test_a_gain_of_10_is_named_once_and_raises_no_alarm(detector):
    with pytest.warns(UserWarning) as caught:
        assert not detector.predict(10 * background(9))
    assert sum("about 10 times larger" in str(one.message) for one in caught) == 1


@pytest.mark.parametrize(
    "change, message",
    [(lambda X: X - X.mean(axis=0), "referenced to the average"), (lambda X: X[[0, 0]], "same")],
)
def test_another_wiring_is_named_once(detector, change, message):
    with pytest.warns(UserWarning, match=message) as caught:
        detector.predict(change(background(9)))
    assert len(caught) == 1


def test_mains_are_named_while_a_stream_at_another_rate_runs(detector):
    X = resample_poly(background(9), 4, 1, axis=1)
    X += 100 * np.sin(2 * np.pi * 60 * np.arange(X.shape[1]) / (4 * RATE))
    with pytest.warns(UserWarning, match="mains at 60 Hz"):
        detector.stream(sfreq=4 * RATE).feed(X)


def test_another_person_is_no_other_gain(detector):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(detector.predict(2 * (background(9) + seizure(70)))) == 1


def test_a_step_of_the_gain_is_flagged_in_a_stream_too(detector):
    X = (background(9) + seizure(115)) * np.where(TIMES < 60, 0.25, 2)
    found, stream = detector.predict(X), detector.stream()
    [(onset, duration, fault)] = found.flagged
    assert fault == "unusual"
    assert 50 < onset < 60 < onset + duration < 75
    assert_allclose([event.onset for event in found], [115], atol=5)
    streamed = [event for chunk in np.array_split(X, 97, axis=1) for event in stream.feed(chunk)]
    assert_allclose(streamed + stream.close(), found.events, rtol=1e-5)


def test_events_that_are_only_larger_are_not_taken_for_a_gain():
    recordings = [background(seed) * (1 + 9 * during(90, 25)) for seed in range(4)]
    found = (
        tf.EventDetector(sfreq=RATE).fit(recordings[:3], [[(90, 25)]] * 3).predict(recordings[3])
    )
    assert not found.flagged
    assert_allclose([event.onset for event in found], [90], atol=5)


@pytest.mark.parametrize(
    "events, message",
    [([(30, 1), (90, 2)], "shorter than min_duration"), ([(60, 10), (75, 10)], "within merge")],
)
def test_events_that_cannot_be_returned_are_reported(events, message):
    X = [background(seed) + sum(seizure(*event) for event in events) for seed in range(2)]
    with pytest.warns(UserWarning, match=message):
        tf.EventDetector(sfreq=RATE, min_duration=3, merge=15).fit(X, [events] * 2)


def test_confidence_recovers_the_chance_that_made_the_labels(rng):
    probabilities, seconds = rng.uniform(0.5, 0.99, 4000), rng.uniform(3, 60, 4000)
    chances = expit(2 * logit(probabilities) + 0.4 * np.log(seconds) - 4)
    weights = fit_confidence(probabilities, seconds, rng.uniform(size=4000) < chances)
    found = [confidence(weights, *event) for event in zip(probabilities, seconds, strict=True)]
    assert_allclose(found, chances, atol=0.06)


def test_three_real_events_do_not_make_it_certain():
    weights = fit_confidence([0.99] * 3, [30] * 3, [True] * 3)
    assert confidence(weights, 0.99, 30) == pytest.approx(4 / 5, abs=1e-3)
