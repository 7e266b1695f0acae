"""One pipeline without `sfreq`, over MOABB's simulated data sets of two rates."""

import importlib.util
import os
import subprocess
import sys

import pandas as pd
import pytest

SCRIPT = """
from moabb.datasets.fake import FakeDataset
from moabb.evaluations import CrossSessionEvaluation
from moabb.paradigms import LeftRightImagery

import sklearn_tfeeg as tf

shape = {"n_subjects": 1, "n_sessions": 2, "n_runs": 1, "n_events": 24, "seed": 0}
datasets = [
    FakeDataset(["left_hand", "right_hand"], code=f"Fake{sfreq}", sfreq=sfreq, **shape)
    for sfreq in (128, 300)
]
models = {"experts": tf.TFClassifier(experts="bands"), "recipe": tf.recipes.fourier_tree()}
evaluation = CrossSessionEvaluation(
    LeftRightImagery(), datasets, hdf5_path=".", return_epochs=True, error_score="raise"
)
evaluation.process(models).to_csv("scores.csv")
"""


@pytest.mark.skipif(importlib.util.find_spec("moabb") is None, reason="needs moabb")
def test_one_pipeline_runs_over_data_sets_of_two_rates(tmp_path):
    # In a process and a home of its own: MOABB changes the settings of MNE and matplotlib.
    home = dict.fromkeys(("MNE_DATA", "_MNE_FAKE_HOME_DIR"), str(tmp_path))
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=os.environ | home, check=True)
    scores = pd.read_csv(tmp_path / "scores.csv")
    assert scores.groupby(["dataset", "pipeline"]).session.nunique().tolist() == [2, 2, 2, 2]
    assert scores.score.between(0, 1).all()
