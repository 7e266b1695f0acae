import json

import numpy as np
from click.testing import CliRunner

import sklearn_tfeeg as tf
from sklearn_tfeeg.cli import main
from tests.io.files import clock, replace, write_edf, write_text


def inspect(*words):
    text, data = (
        CliRunner().invoke(main, ["inspect", *map(str, words), *more]) for more in ([], ["--json"])
    )
    assert text.exit_code == data.exit_code
    return text, json.loads(data.stdout)


def test_it_shows_what_was_understood(tmp_path):
    file = write_edf(
        tmp_path / "sub-1_eeg.edf", clock(4) * 2, names=["C3", "MARKER"], annotations=[(0, 2, "x")]
    )
    replace(replace(file, b"EDF+C", b"EDF+D"), b"+3\x14\x14", b"+8\x14\x14")
    text, found = inspect(file, "--duration", 1)
    [facts] = found["files"]
    assert (facts["sfreq"], facts["channels"], [*facts["left_out"]]) == (100, ["C3"], ["MARKER"])
    assert (facts["labels"], facts["labels_origin"]) == ({"x": 1}, "annotations")
    assert (facts["breaks"], facts["groups"]) == ([{"onset": 3, "duration": 5}], ["sub-1"])
    assert found["epochs"]["classes"] == {"background": 2, "x": 2}
    assert text.exit_code == 0
    assert all(part in text.stdout for part in ("100 Hz, from", "MARKER (", "at 3 s for 5 s"))


def test_it_goes_on_past_files_that_cannot_be_read(tmp_path, rng):
    np.save(tmp_path / "1.npy", rng.normal(size=(500, 2)))
    write_text(tmp_path / "2.edf", "")
    write_edf(tmp_path / "3.edf", clock(2))
    text, found = inspect(tmp_path)
    rateless, empty, sound = found["files"]
    assert (rateless["sfreq"], rateless["n_samples"], len(rateless["channels"])) == (None, 500, 2)
    assert "--sfreq" in rateless["error"] and "empty" in empty["error"]
    assert (sound["error"], sound["sfreq"], text.exit_code) == (None, 100, 1)


def test_it_says_why_files_cannot_be_cut_together(tmp_path):
    for rate in (100, 50):
        write_edf(tmp_path / f"{rate}.edf", clock(2), rate)
    text, found = inspect(tmp_path)
    assert [facts["sfreq"] for facts in found["files"]] == [100, 50]
    assert "--resample" in found["epochs"]["error"] and "--resample" in text.stdout


def test_it_describes_a_model(tmp_path):
    eeg = tf.datasets.make_seizure_epochs(10, n_channels=2, random_state=0)
    model = tf.recipes.fourier_tree(eeg.sfreq).fit(eeg.data, np.array(["a", "b"])[eeg.target])
    tf.io.save_model(model, tmp_path / "model", ch_names=["C3", "C4"], unit="uV")
    text, found = inspect(tmp_path / "model")
    assert text.exit_code == 0 and found["models"][0]["sfreq"] == eeg.sfreq
    assert all(part in text.stdout for part in ("classifier", "2 in uV: C3, C4", "8 s", "a, b"))
    text, _ = inspect(write_text(tmp_path / "notes.tfeeg", "words"))
    assert text.exit_code == 1 and "not a model file" in text.stdout
