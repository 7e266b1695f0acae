import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import matthews_corrcoef

from sklearn_tfeeg.detection._confidence import confidence
from sklearn_tfeeg.detection._events import AlarmRule
from sklearn_tfeeg.detection._threshold import (
    HeldOut,
    Trace,
    alarm_spans,
    calibrate,
    choose_threshold,
    try_rule,
)
from tests.detection.test_events import RULE, random_probabilities, spans

DAY = 86_400
SEIZURES = [(1000 * n, 1000 * n + 20) for n in range(1, 5)]


def rule_at(threshold):
    return AlarmRule(threshold, threshold, min_duration=3, merge=15, duration=1, step=1)


def held_out(values, true=SEIZURES):
    trace = Trace(np.arange(len(values)) + 0.5, values, len(values))
    return [HeldOut([trace], true, len(values))]


def a_day():
    """Four seizures of falling height, and twelve artefacts from 0.2 to 0.75."""
    values = np.full(DAY, 0.01)
    for (start, stop), height in zip(SEIZURES, (0.95, 0.9, 0.6, 0.3), strict=True):
        values[start:stop] = height
    for n, height in enumerate(np.linspace(0.2, 0.75, 12)):
        values[10_000 + 1000 * n :][:10] = height
    return values


def test_the_shortcut_of_the_search_finds_the_same_alarms(rng):
    values = random_probabilities(rng)
    assert_allclose(alarm_spans(held_out(values)[0].traces[0], RULE), spans(values))


@pytest.mark.parametrize(
    "aim, sensitivity, false_alarms",
    [
        ({"sensitivity": 0.75}, 0.75, 4),
        ({"false_alarms_per_day": 4.5}, 0.75, 4),
        ({"false_alarms_per_day": 0}, 0.5, 0),
        ({}, 0.5, 0),
    ],
)
def test_the_threshold_meets_what_is_asked(aim, sensitivity, false_alarms):
    day = held_out(a_day())
    scores = try_rule(
        day, rule_at(choose_threshold(day, rule_at, "szcore", **aim)), "szcore"
    ).scores
    assert (scores["sensitivity"], scores["false_alarms_per_day"]) == (sensitivity, false_alarms)


def test_the_correlation_is_matthews_by_second():
    values, is_true = a_day(), np.zeros(DAY, bool)
    for start, stop in SEIZURES:
        is_true[start:stop] = True
    scores = try_rule(held_out(values), rule_at(0.5), "szcore").scores
    assert scores["correlation"] == pytest.approx(matthews_corrcoef(is_true, values >= 0.5))


def test_an_alarm_that_szcore_forgives_still_lowers_the_merit():
    values = np.full(5000, 0.1)
    for start, stop in SEIZURES:
        values[start - 25 : start - 20] = 0.5
        values[start:stop] = 0.9
    outcome = try_rule(held_out(values), rule_at(0.4), "szcore")
    assert (outcome.scores["f1"], outcome.n_stray) == (1, 4)
    assert choose_threshold(held_out(values), rule_at, "szcore") > 0.5


def test_an_event_that_only_an_endless_alarm_finds_stays_missed():
    values = np.full(5000, 0.1)
    for start, stop in SEIZURES[:3]:
        values[start:stop] = 0.9
    recordings = held_out(values)
    assert 0.1 < choose_threshold(recordings, rule_at, "szcore", false_alarms_per_day=1e9) < 0.9
    with pytest.warns(UserWarning, match="in alarm for 100% of the background"):
        choose_threshold(recordings, rule_at, "szcore", sensitivity=1)


def test_a_budget_that_cannot_be_met_is_said():
    values = np.full(DAY, 0.01)
    values[50_000:50_010] = 1
    with pytest.warns(UserWarning, match="No threshold keeps to 0 false alarms"):
        choose_threshold(held_out(values), rule_at, "szcore", false_alarms_per_day=0)


def test_events_that_are_no_seizures_count_one_by_one():
    """Half of 40 events are weak, and between them lie 40 weaker false ones."""
    true = [(20 * n, 20 * n + 4) for n in range(40)]
    values = np.full(800, 0.01)
    for n, (start, stop) in enumerate(true):
        values[start:stop] = 0.9 if n % 2 else 0.6
        values[start + 10 : stop + 10] = 0.3

    def short_rule(threshold):
        return AlarmRule(threshold, threshold, min_duration=1, merge=0, duration=1, step=1)

    recordings = held_out(values, true)
    high, low = (try_rule(recordings, short_rule(t), "overlap") for t in (0.8, 0.2))
    assert (high.scores["sensitivity"], low.scores["f1"]) == (0.5, 2 / 3)
    assert low.share_in_alarm == 4 / 16
    assert 0.3 < choose_threshold(recordings, short_rule, "overlap", sensitivity=0.9) <= 0.6


def test_an_alarm_that_swallows_short_events_earns_no_confidence():
    values = np.full(2000, 0.01)
    for start in range(0, 2000, 100):
        values[start : start + 50] = 0.9
    recordings = held_out(values, [(start + 5, start + 6) for start in range(0, 2000, 100)])
    assert confidence(calibrate(recordings, rule_at(0.5), "overlap"), 0.9, 50) < 0.1
    assert confidence(calibrate(recordings, rule_at(0.5), "szcore"), 0.9, 50) > 0.9
