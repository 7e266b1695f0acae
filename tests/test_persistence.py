"""Fitted models in a new process."""

import subprocess
import sys

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sklearn_tfeeg as tf

EEG = tf.datasets.make_seizure_epochs(24, n_channels=2, duration=4, random_state=0)
LOADERS = {
    "joblib": "import joblib; models = joblib.load('models')",
    "skops": "from skops.io import *; models = load('models', get_untrusted_types(file='models'))",
}
SCORE = """
import numpy as np
methods = [getattr(m, 'decision_function', None) or m.predict_proba for m in models]
np.savez('scores', *[method(np.load('X.npy')) for method in methods])
"""


@pytest.mark.parametrize("store", LOADERS)
def test_every_recipe_and_the_classifier_predict_the_same(tmp_path, store):
    models = [getattr(tf.recipes, name)(EEG.sfreq) for name in tf.recipes.__all__]
    models.append(tf.TFClassifier(EEG.sfreq, memory=tf.FeatureCache(tmp_path / "cache")))
    models = [
        model.fit(EEG.data[:16], np.array(EEG.target_names)[EEG.target[:16]]) for model in models
    ]
    (joblib if store == "joblib" else pytest.importorskip("skops.io")).dump(
        models, tmp_path / "models"
    )
    np.save(tmp_path / "X.npy", EEG.data)
    subprocess.run([sys.executable, "-c", LOADERS[store] + SCORE], cwd=tmp_path, check=True)
    with np.load(tmp_path / "scores.npz") as found:
        for model, scores in zip(models, found.values(), strict=True):
            method = getattr(model, "decision_function", None) or model.predict_proba
            assert_array_equal(scores, method(EEG.data))
