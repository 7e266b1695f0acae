"""The recipe's two steps, and the link from its table to the signals."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn import config_context
from sklearn.base import clone
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import sklearn_tfeeg as tf
from tests.classifier.simulated import paradigm

X, Y = paradigm(np.random.default_rng(0), "evoked", 40)


@pytest.fixture(scope="module")
def expected():
    model = tf.TFClassifier(128).fit(X, Y)
    assert model.expert_weights_["evoked"] > 0.1
    return model.predict_proba(X)


@pytest.mark.parametrize("container", ["default", "pandas"])
def test_the_recipe_is_the_same_model(expected, container):
    with config_context(transform_output=container):
        assert_allclose(tf.recipes.tf_classifier(128).fit(X, Y).predict_proba(X), expected)


def test_the_table_holds_the_banks_features_and_the_lines_and_nothing_else():
    features = tf.recipes.tf_classifier(128)["features"]
    table, lines = features.fit_transform(X), tf.SpectralLines(128).fit(X)
    bank = tf.TFClassifier(128, experts="bank").fit(X, Y).get_feature_names_out()
    assert list(features.get_feature_names_out()) == [*bank, *lines.get_feature_names_out()]
    assert_allclose(table[:, len(bank) :], lines.transform(X))


def test_rows_that_were_picked_shuffled_and_pickled_find_their_signals(rng, expected):
    recipe, rows = tf.recipes.tf_classifier(128).fit(X, Y), rng.permutation(40)[:25]
    table = recipe["features"].transform(X)
    assert_allclose(
        recipe[-1].predict_proba(pickle.loads(pickle.dumps(table[rows]))), expected[rows]
    )
    table[:] = table[::-1].copy()
    assert_allclose(recipe[-1].predict_proba(table), expected[::-1])


@pytest.mark.parametrize(
    "step", [StandardScaler(), tf.MRMRSelector(8), FunctionTransformer(np.arcsinh)]
)
def test_a_step_in_between_leaves_the_bank_alone_and_says_so(step):
    recipe = tf.recipes.tf_classifier(128)
    recipe.steps.insert(1, ("between", step))
    with pytest.warns(UserWarning, match="Only the expert 'bank'"):
        recipe.fit(X, Y)
    assert list(recipe[-1].expert_weights_) == ["bank"]
    meant = clone(recipe).set_params(classify__experts="bank").fit(X, Y)
    assert_allclose(meant.predict_proba(X), recipe.predict_proba(X))


def test_a_table_that_is_changed_after_fit_is_refused():
    recipe = tf.recipes.tf_classifier(128).fit(X, Y)
    table = recipe["features"].transform(X)
    table[3, 5] += 1
    with pytest.raises(ValueError, match="just as the recipe's step 'features' gave it"):
        recipe[-1].predict(table)


@pytest.mark.parametrize("container", ["default", "pandas"])
def test_evaluate_links_the_table_to_the_filtered_signals(container):
    steps = [("filter", tf.BandpassFilter(128, 1, 10)), *tf.recipes.tf_classifier(128).steps]
    model = Pipeline(steps).set_output(transform=container)
    expected = cross_val_predict(model, X, Y, cv=2, method="predict_proba")
    assert_allclose(tf.evaluate(model, X, Y, cv=2).scores, expected)


def test_a_data_frame_keeps_its_link_through_the_pipelines_cache(tmp_path, expected):
    recipe = tf.recipes.tf_classifier(128).set_params(memory=str(tmp_path))
    for _ in range(2):
        found = clone(recipe).set_output(transform="pandas").fit(X, Y).predict_proba(X)
        assert_allclose(found, expected)


def test_after_a_sampler_the_table_is_read_at_predict_as_in_fit():
    pipeline = pytest.importorskip("imblearn.pipeline")
    sampler = pytest.importorskip("imblearn.under_sampling").RandomUnderSampler(random_state=0)
    features, stack = (step for _, step in tf.recipes.tf_classifier(128).steps)
    with pytest.warns(UserWarning, match="class_weight does a sampler's work"):
        model = pipeline.make_pipeline(features, sampler, stack).fit(X[:-3], Y[:-3])
    assert_allclose(model.predict_proba(X), stack.predict_proba(np.array(features.transform(X))))
