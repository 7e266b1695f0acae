"""What `evaluate` says of eyes and muscles, on simulated signals."""

from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import sklearn_tfeeg as tf
from sklearn_tfeeg.cli import main
from tests.io.files import write_edf

NAMES = ["EEG F7-Ref", "F8", "C3", "C4"]
Y = np.arange(200) % 2
STEP = np.repeat([-1.0, 1.0], 64)


@pytest.fixture
def X(rng):
    return rng.normal(size=(200, 4, 128))


def look(X, rng):
    """The eyes go towards the cue, though not each time."""
    gaze = 2 * Y - 1 + rng.normal(0, 0.8, len(Y))
    X += gaze[:, None, None] * np.outer([1, -1, 0.05, -0.05], STEP)
    return gaze


def add_rhythm(X, rng):
    sizes = 1 + Y + rng.normal(0, 0.3, len(Y))
    X[:, 2] += sizes[:, None] * np.sin(2 * np.pi * 10 * np.arange(128) / 64)


def on_steps(learner=None):
    return make_pipeline(FunctionTransformer(lambda X: X @ STEP), learner or LogisticRegression())


def on_power(*before):
    return make_pipeline(*before, tf.TimeFeatures(["rms"]), StandardScaler(), LogisticRegression())


def test_a_gaze_is_named(X, rng):
    look(X, rng)
    with pytest.warns(UserWarning, match="the eyes: slow potentials at EEG F7-Ref, F8 alone"):
        report = tf.evaluate(on_steps(), X, Y, ch_names=NAMES)
    assert report.artefacts[0] in repr(report) and report.to_dict()["artefacts"]
    assert tf.evaluate(on_steps(), X, Y).artefacts == ()


def test_a_regressor_on_eog_leads(X, rng):
    gaze = look(X, rng) + rng.normal(0, 0.3, len(Y))
    X[:, :2] += rng.normal(0, 0.3, (200, 1, 1)) * np.outer([1, -1], STEP)
    X[:, 2:] = 0
    with pytest.warns(UserWarning, match="EOG's slow potentials at LOC, ROC alone give an R2"):
        tf.evaluate(on_steps(Ridge()), X, gaze, ch_names=["LOC", "ROC", "C3", "C4"])


def test_an_emg_lead(X, rng):
    X[:, 0] *= np.exp(Y + rng.normal(0, 0.5, len(Y)))[:, None]
    with pytest.warns(UserWarning, match="muscles.* at EMG chin alone"):
        tf.evaluate(on_power(), X, Y, ch_names=["EMG chin", *NAMES[1:]])


@pytest.mark.parametrize("before", [[], [tf.ChannelPicker([2, 3])]])
def test_a_model_that_ignores_the_gaze_is_not_blamed(X, rng, before):
    look(X, rng)
    add_rhythm(X, rng)
    report = tf.evaluate(on_power(*before), X, Y, ch_names=NAMES)
    assert report.accuracy > 0.85 and report.artefacts == ()


def test_a_slow_potential_of_the_whole_head_is_the_brains(X, rng):
    X += (2 * Y - 1 + rng.normal(0, 0.8, len(Y)))[:, None, None] * STEP
    report = tf.evaluate(on_steps(), X, Y, ch_names=NAMES)
    assert report.accuracy > 0.8 and report.artefacts == ()


def test_names_must_fit(X):
    with pytest.raises(ValueError, match="each of the 4 channel"):
        tf.evaluate(on_steps(), X, Y, ch_names=["C3"])


def test_the_command_and_its_page_say_so(X, rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    look(X, rng)
    for label, name in enumerate(["left", "right"]):
        write_edf(Path(f"study/{name}/a.edf"), 20 * np.hstack(X[label::2]), 64, names=NAMES)
    line = "evaluate tf_classifier study --duration 2 --cv 2 --report page.html"
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    for text in (result.stdout, Path("page.html").read_text("utf-8")):
        assert "tf_classifier: The score may come from the eyes" in text
