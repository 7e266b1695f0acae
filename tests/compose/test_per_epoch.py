import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import sklearn_tfeeg as tf

CHAINS = {
    "features": make_pipeline(tf.SpectrogramImage(), tf.BandSplitter(64), tf.GLCMFeatures()),
    "union": make_union(
        tf.HHTSpectrumStats(), make_pipeline(tf.SpectrogramImage(), tf.IFIAFeatures())
    ),
    "bands": make_pipeline(tf.SpectrogramImage(), tf.BandSplitter(64)),
    "signals": tf.MSPCADenoiser(),
    "foreign": make_pipeline(tf.HHTSpectrumStats(), FunctionTransformer(np.log1p, validate=True)),
}


@pytest.fixture
def X(rng):
    return rng.normal(size=(7, 2, 128))


@pytest.mark.parametrize("options", [{}, {"batch_size": 3}, {"n_jobs": 2}])
@pytest.mark.parametrize("name", CHAINS)
def test_equal_to_the_bare_chain(X, name, options):
    expected = clone(CHAINS[name]).fit_transform(X)
    assert_array_equal(tf.PerEpoch(CHAINS[name], **options).fit_transform(X), expected)


def test_no_batch_is_larger_than_asked(X):
    sizes = []
    spy = FunctionTransformer(lambda batch: sizes.append(len(batch)) or batch[:, 0])
    tf.PerEpoch(spy, batch_size=3).fit(X).transform(X)
    assert sizes == [3, 3, 1]


@pytest.mark.parametrize("learner", [StandardScaler(), tf.MRMRSelector(), tf.TFMatchedFilter()])
def test_a_step_that_learns_is_refused_with_the_reason(X, learner):
    chain = make_union(make_pipeline(tf.HHTSpectrumStats(), learner))
    with pytest.raises(ValueError, match=f"{type(learner).__name__}, which learns.*after PerEpoch"):
        tf.PerEpoch(chain).fit(X)


def test_tables_become_dataframes_and_images_do_not(X):
    step = clone(tf.PerEpoch(CHAINS["union"], batch_size=2).set_output(transform="pandas"))
    table = step.fit_transform(pd.DataFrame(X[:, 0], index=list("abcdefg")))
    assert list(table.index) == list("abcdefg")
    assert table.columns[0] == "hhtspectrumstats__ch0__hht_mean"
    with config_context(transform_output="pandas"):
        assert isinstance(tf.PerEpoch(CHAINS["features"]).fit_transform(X), pd.DataFrame)
        assert isinstance(tf.PerEpoch(CHAINS["bands"]).fit_transform(X), np.ndarray)


def test_verbose_shows_progress_on_standard_error(X, capsys):
    tf.PerEpoch(tf.HHTSpectrumStats(), verbose=1).fit_transform(X)
    captured = capsys.readouterr()
    assert "7/7" in captured.err and not captured.out
