from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_tfeeg.detection._events import AlarmRule, AlarmTracker, Smoother

RULE = AlarmRule(on=0.8, off=0.4, min_duration=2, merge=3, duration=1, step=1)


def spans(values, rule=RULE, end=None):
    tracker = AlarmTracker(rule)
    found = [event for i, value in enumerate(values) for event in tracker.push(i + 0.5, value)]
    found += tracker.end_stretch(end or len(values))
    return [(onset, onset + duration) for onset, duration, _ in found]


def random_probabilities(rng, n=3000):
    return np.where(rng.random(n) < 0.01, np.nan, rng.random(n // 2).repeat(2) ** 8)


@pytest.mark.parametrize(
    "digits, expected",
    [
        ("0595530000", [(2, 5)]),  # starts at the high threshold, ends at the low one
        ("0900000990", [(7, 9)]),  # too short
        ("9900990000", [(0, 6)]),  # joined
        ("9900099000", [(0, 2), (5, 7)]),
        ("99-9900099", [(0, 2), (3, 5), (8, 10)]),  # never across a flagged window
    ],
)
def test_hysteresis_least_duration_and_merging(digits, expected):
    assert spans([np.nan if digit == "-" else int(digit) / 10 for digit in digits]) == expected


def test_only_an_alarm_that_is_still_on_reaches_the_end():
    assert spans([0, 1, 1], end=3.9) == [(1, 3.9)]
    assert spans([1, 1, 0], end=3.4) == [(0, 2)]


def test_the_last_seconds_count_towards_the_least_duration():
    assert spans([0, 0, 1], end=4.2) == [(2, 4.2)]
    assert spans([0, 0, 1], end=3.9) == []
    assert spans([0, 0, 1], replace(RULE, counts_last_seconds=False), end=4.2) == []


def test_events_keep_the_rule_for_any_probabilities(rng):
    values = random_probabilities(rng)
    found = spans(values)
    assert len(found) > 20
    for start, stop in np.array(found, int):
        assert stop - start >= RULE.min_duration
        assert values[start] >= RULE.on and values[stop - 1] >= RULE.off
        assert not np.isnan(values[start:stop]).any()
    for stop, start in np.array(found, int).ravel()[1:-1].reshape(-1, 2):
        assert start - stop >= RULE.merge or np.isnan(values[stop:start]).any()
    for second in np.flatnonzero((values[:-1] >= RULE.on) & (values[1:] >= RULE.off)):
        assert any(start <= second < stop for start, stop in found)


def test_smoothing_is_a_centred_mean_of_the_windows_that_are_not_flagged(rng):
    values, smoother = rng.random(20), Smoother(5, 1)
    values[7] = np.nan
    found = [pair for i, value in enumerate(values) for pair in smoother.push(i, value)]
    expected = [(i, np.nanmean(values[max(i - 2, 0) : i + 3])) for i in range(20)]
    expected[7] = (7, np.nan)
    assert_allclose([*found, *smoother.flush()], expected)
