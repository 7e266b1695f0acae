"""Reading changes nothing that the process's other threads can see."""

import logging
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.io import savemat

import sklearn_tfeeg as tf
from sklearn_tfeeg._core.mne import from_mne
from sklearn_tfeeg._core.mute import ThreadMute

from .files import write_edf, write_text

X = np.random.default_rng(0).normal(size=(2, 400))


def write_raw(file):
    mne = pytest.importorskip("mne")
    info = mne.create_info(["C3", "C4"], 100, "eeg")
    mne.io.RawArray(X * 1e-6, info, verbose="error").save(file, verbose="error")


def write_stamped(file):
    rows = [f"2020-01-01T10:00:{i / 100:05.2f}+02:00,{a},{b}" for i, (a, b) in enumerate(X.T)]
    write_text(file, "\n".join(["time,C3,C4", *rows, ""]))


WRITERS = {
    "a.edf": lambda file: write_edf(file, X),
    "a.mat": lambda file: savemat(file, {"data": X.T, "fs": 100}),
    "a.csv": write_stamped,
    "a_raw.fif": write_raw,
}


def shared_state_set_by(work, monkeypatch):
    work()  # imports may set what they like
    calls = []
    with monkeypatch.context() as patch:
        patch.setattr(warnings, "_filters_mutated", lambda: calls.append("warning filters"))
        patch.setattr(logging.Logger, "setLevel", lambda logger, _: calls.append(logger.name))
        work()
    return calls


@pytest.mark.parametrize("name", WRITERS)
def test_reading_sets_no_filter_and_no_log_level(name, tmp_path, monkeypatch, capsys):
    if name == "a.csv":
        pytest.importorskip("pandas", "3", "older pandas swaps the warning filters itself")
    file = tmp_path / name
    WRITERS[name](file)
    assert shared_state_set_by(lambda: tf.io.read_epochs(file), monkeypatch) == []
    assert tf.io.read_epochs(file).sfreq == 100
    assert capsys.readouterr().out == ""


def test_nor_does_loading_a_model(tmp_path, monkeypatch):
    eeg = tf.datasets.make_seizure_epochs(8, random_state=0)
    file = tmp_path / "a.tfeeg"
    tf.io.save_model(tf.recipes.fourier_tree(eeg.sfreq).fit(eeg.data, eeg.target), file)
    assert shared_state_set_by(lambda: tf.io.load_model(file), monkeypatch) == []


def test_mnes_level_survives_files_that_need_it_raised(tmp_path):
    write_raw(tmp_path / "any name.fif")
    level = logging.getLogger("mne").level
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(tf.io.read_epochs, [tmp_path / "any name.fif"] * 24))
    assert logging.getLogger("mne").level == level


def test_a_mute_leaves_other_threads_their_say(caplog):
    logger = logging.getLogger("some reader")
    with ThreadMute(logger.name).this_thread():
        logger.warning("mine")
        other = threading.Thread(target=logger.warning, args=["theirs"])
        other.start()
        other.join()
    assert caplog.messages == ["theirs"]
    assert logger.filters == []


def test_taking_the_samples_of_mne_epochs_sets_no_log_level(monkeypatch, rng):
    mne = pytest.importorskip("mne")
    epochs = mne.EpochsArray(rng.normal(size=(2, 1, 64)), mne.create_info(["Cz"], 64, "eeg"))
    levels = []
    monkeypatch.setattr(logging.getLogger("mne"), "setLevel", levels.append)
    assert from_mne(epochs).shape == (2, 1, 64)
    assert levels == []
