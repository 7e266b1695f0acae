import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from sklearn.utils.estimator_checks import check_estimator

import sklearn_tfeeg as tf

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
