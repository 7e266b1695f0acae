import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.utils.estimator_checks import check_estimator

import sklearn_tfeeg as tf
from sklearn_tfeeg.features._relative import RunningBaseline

ACROSS_ROWS = "A row is compared with the others in its call."


def test_it_equals_pandas_group_medians_of_logarithms(rng):
    frame = pd.DataFrame({"energy": rng.lognormal(size=60), "skewness": rng.normal(size=60)})
    groups = rng.choice(list("abc"), 60)
    step = tf.RelativeFeatures().set_output(transform="pandas").fit(frame, groups=groups)
    frame.iloc[3, 0] = np.nan
    logs = frame.assign(energy=np.log(frame.energy))
    found = step.transform(frame, groups)
    assert list(found) == list(frame)
    assert_allclose(found, logs - logs.groupby(groups).transform("median"), atol=1e-12)


def test_scikit_learns_checks():
    expected = dict.fromkeys(["check_methods_subset_invariance"], ACROSS_ROWS)
    expected["check_estimators_nan_inf"] = "transform hands NaN on."
    check_estimator(tf.RelativeFeatures(), expected_failed_checks=expected, on_skip=None)


def test_the_past_is_the_median_of_known_earlier_rows(rng):
    table = rng.normal(size=(397, 3))
    step = tf.RelativeFeatures(past=300, step=1).fit(table)
    table[:396][rng.random((396, 3)) < 0.2] = np.nan
    expected = table[396] - np.nanmedian(table[96:377:4], axis=0)
    np.testing.assert_allclose(step.transform(table)[396], expected)


def test_the_past_knows_no_later_row_and_no_other_group(rng):
    table, groups = rng.normal(size=(60, 2)), np.repeat([0, 1], 30)
    step = tf.RelativeFeatures(past=60, step=4).fit(table, groups=groups)
    part = step.transform(table[30:45], groups[30:45])
    np.testing.assert_array_equal(step.transform(table, groups)[30:45], part)


def test_the_past_needs_the_step(rng):
    with pytest.raises(ValueError, match="step"):
        tf.RelativeFeatures(past=300).fit(rng.normal(size=(9, 2)))


@pytest.mark.filterwarnings("ignore:All-NaN")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_running_median_holds_with_ties_gaps_and_unknown_values(rng, dtype):
    table = rng.integers(-3, 4, size=(150, 2, 20)).astype(dtype)
    table[rng.random(table.shape) < np.linspace(0, 1, 20)] = np.nan
    # Ten seconds apart or more, every row is remembered and renews the median.
    times = np.cumsum(rng.choice([10, 11, 50, 400], len(table), p=[0.6, 0.3, 0.08, 0.02]))
    baseline = RunningBaseline(200, 1)
    for index, time in enumerate(times):
        past = np.flatnonzero(times[: index + 1] >= time - 200)
        n_old = max(np.count_nonzero(times[past] <= time - 20), 5)
        expected = np.nanmedian(table[past[:n_old]], axis=0)
        np.testing.assert_array_equal(baseline.update(time, table[index]), expected)


@pytest.mark.parametrize("groups", [np.zeros(7), np.zeros((8, 2))])
def test_groups_need_one_entry_for_each_row(groups):
    with pytest.raises(ValueError, match="inconsistent numbers|1d array"):
        tf.RelativeFeatures().fit(np.ones((8, 2)), groups=groups)
