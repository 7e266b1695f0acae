"""``--relative`` and ``--neighbors``, and what ``tfeeg predict`` makes of a whole recording."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import binomtest
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg.io import load_model, read_epochs, save_model
from tests.cli.test_predict import table

CHANCES = ["probability_background", "probability_seizure"]


def test_a_file_gets_the_answers_of_python_whatever_the_blocks(tfeeg, study, monkeypatch):
    tfeeg("train tf_classifier study --duration 2 --relative --neighbors 2 -o m.tfeeg")
    model, eeg = load_model("m.tfeeg"), read_epochs(study, duration=2)
    assert (model[-1].relative, model[-1].neighbors) == (True, 2)
    expected = model[-1].predict_proba(model[:-1].transform(eeg.data), eeg.groups)
    monkeypatch.setattr("sklearn_tfeeg.io._model_epochs._BLOCK_CELLS", 500)
    monkeypatch.setattr("sklearn_tfeeg.io._epochs._LARGEST_IN_MEMORY", 0)
    assert_allclose(table(tfeeg("predict m.tfeeg study"))[CHANCES], expected, atol=1e-6)

    rows = table(tfeeg("predict m.tfeeg study --per-recording --plot pictures/"))
    means = expected.reshape(6, 16, 2).mean(axis=1)
    assert list(rows) == ["file", "n_epochs", "class", *CHANCES, "share_good"]
    assert_allclose(rows[CHANCES], means, atol=1e-6)
    assert_array_equal(rows["class"], model.classes_[means.argmax(axis=1)])
    assert len(list(Path("pictures").rglob("*_predictions.png"))) == 6


@pytest.fixture
def gain(tfeeg):
    """A model whose value is the logarithm of an epoch's RMS over its recording's median."""
    logs = np.arange(-2.0, 3)
    X = np.exp(logs)[:, None, None] * np.sin(np.arange(100))
    model = make_pipeline(tf.TimeFeatures(["rms"]), tf.RelativeFeatures(), LinearRegression())
    save_model(model.fit(X, logs), "m.tfeeg", sfreq=100)
    signal = (np.exp([0, 1, 1, 1, 4, 9])[:, None] * np.sin(np.arange(100))).ravel()
    signal[-1] = np.nan
    np.save("night.npy", signal)


def test_relative_features_see_the_whole_file_but_no_missing_epoch(tfeeg, gain, monkeypatch):
    monkeypatch.setattr("sklearn_tfeeg.io._model_epochs._BLOCK_CELLS", 200)
    found = table(tfeeg("predict m.tfeeg night.npy --sfreq 100"))
    assert_allclose(found.value, [-1, 0, 0, 0, 3, np.nan], atol=1e-6)
    row = table(tfeeg("predict m.tfeeg night.npy --sfreq 100 --per-recording"))
    assert_allclose(row[["n_epochs", "value"]], [[5, 0.4]], atol=1e-6)


def test_a_picture_replaces_only_our_own(tfeeg, gain):
    line = "predict m.tfeeg night.npy --sfreq 100 --plot"
    Path("mine.png").write_text("precious")
    assert "not replaced" in tfeeg(line, "mine.png", code=1).stderr
    assert Path("mine.png").read_text() == "precious"
    for _ in range(2):
        tfeeg(line, "night.svg")
    assert "<svg" in Path("night.svg").read_text()


def test_a_table_of_recordings_is_not_taken_for_a_recording(tfeeg, gain):
    for _ in range(2):
        tfeeg("predict m.tfeeg . --sfreq 100 --per-recording -o all.csv")
    assert Path("all.csv").read_text().count("\n") == 2


def test_evaluate_names_a_split_that_leaks(tfeeg, study):
    line = "evaluate tf_classifier study --duration 2 --neighbors 1 --cv 2 --json --split"
    assert "leak the label" in json.loads(tfeeg(line, "random").stdout)["kept_whole"]
    assert "leak" not in json.loads(tfeeg(line, "group").stdout)["kept_whole"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("evaluate tf_classifier mspca_hht study --relative", "mspca_hht has no --relative"),
        ("train mspca_hht study --neighbors 1 -o m.tfeeg", "mspca_hht has no --neighbors"),
        ("train tf_classifier:neighbors=1 study --detect sz -o m.tfeeg", "not go with --detect"),
    ],
)
def test_context_is_refused_where_it_would_do_nothing(tfeeg, study, line, message):
    assert message in tfeeg(line, code=2).stderr


def test_train_says_when_predict_cannot_compare_as_it_does(tfeeg, study):
    line = "train tf_classifier study --duration 4 --relative -o m.tfeeg --groups"
    assert "takes each file by itself" in tfeeg(line, r"(\d)").stderr
    assert "by itself" not in tfeeg(line, "recording").stderr


def save_tones(name, logs):
    np.save(name, (np.exp(logs)[:, None] * np.sin(np.arange(100))).ravel())


def test_groups_compare_the_files_of_a_person_with_each_other(tfeeg, gain):
    Path("new").mkdir()
    for name, log in {"sub-1_a": 0, "sub-1_b": 2, "sub-2_a": 1, "sub-2_b": 5}.items():
        save_tones(f"new/{name}.npy", [log] * 4)
    line = "predict m.tfeeg new --sfreq 100 --per-recording"
    alone = tfeeg(line)
    assert_allclose(table(alone).value, 0, atol=1e-6)
    assert "--groups" in alone.stderr
    assert_allclose(table(tfeeg(line, "--groups", r"sub-\d")).value, [-1, 1, -2, 2], atol=1e-6)

    line += r" --groups sub-\d --skip-finished -o all.csv"
    tfeeg(line)
    save_tones("new/sub-2_b.npy", [3] * 4)
    assert "Skipped 2 " in tfeeg(line).stderr
    save_tones("new/sub-2_b.npy", [])
    assert "shares a group with" in tfeeg(line, code=1).stderr


def test_the_subjects_that_a_file_states_are_groups(tfeeg, gain):
    X = np.exp([0] * 4 + [4] * 4)[:, None, None] * np.sin(np.arange(100))
    np.savez("two.npz", X=X, subject=[1] * 4 + [2] * 4, sfreq=100)
    assert_allclose(table(tfeeg("predict m.tfeeg two.npz")).value, 0, atol=1e-6)
    together = table(tfeeg("predict m.tfeeg two.npz --groups recording"))
    assert_allclose(together.value, [-2] * 4 + [2] * 4, atol=1e-6)


def test_the_interval_allows_for_the_groups_of_the_folds_not_of_the_context(tfeeg, study):
    line = "evaluate tf_classifier study --duration 2 --relative --cv 2 --json --split random"
    record = json.loads(tfeeg(line).stdout)
    wilson = binomtest(round(96 * record["accuracy"]), 96).proportion_ci(method="wilson")
    assert_allclose(record["accuracy_interval"], wilson)
