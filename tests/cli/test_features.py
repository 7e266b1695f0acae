import io
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sklearn_tfeeg as tf
from tests.io.files import clock, write_edf


def test_the_table_equals_the_recipes_features(tfeeg, study):
    result = tfeeg("features study --recipe mspca_hht --duration 8 --overlap 4")
    table = pd.read_csv(io.StringIO(result.stdout))
    eeg = tf.io.read_epochs("study", duration=8, overlap=4)
    assert list(table.columns[:4]) == ["file", "onset", "label", "C3__hht_mean"]
    assert table.iloc[-1, :3].tolist() == [eeg.files[-1], 24, "seizure"]
    assert_allclose(table.iloc[:, 3:], tf.recipes.mspca_hht(32)["features"].fit_transform(eeg.data))
    assert "42/42" in result.stderr


def test_both_chbmit_clips(tfeeg, real_data):
    tfeeg(
        "features --recipe spectrogram_texture:descriptor=glcm --duration 8 -o out.csv",
        real_data("chbmit"),
    )
    table = pd.read_csv("out.csv")
    assert table.shape == (10, 3 + 23 * 80) and np.isfinite(table.iloc[:, 3:]).all(axis=None)
    assert "T8-P8-1__alpha__glcm_contrast_45" in table


def test_text_cannot_become_a_formula(tfeeg, tmp_path):
    notes = [(0, 2, "=1+1"), (2, 2, "-1"), (4, 2, "-2+3"), (6, 2, "a;=1")]
    write_edf(tmp_path / "+a.edf", clock(8), names=["@SUM(A1)"], annotations=notes)
    text = tfeeg("features +a.edf --recipe entropy_logistic --duration 2").stdout
    table = pd.read_csv(io.StringIO(text))
    assert table.label.tolist() == ["'=1+1", "-1", "'-2+3", "a;=1"] and '"a;=1"' in text
    assert table.file[0] == "'+a.edf" and table.columns[3].startswith("'@SUM(A1)__")


def test_a_failure_in_mid_run_leaves_the_old_file(tfeeg, tmp_path, rng):
    np.save("a.npy", rng.normal(size=400))
    np.save("b.npy", np.append(rng.normal(size=250), [np.nan] * 150))
    tfeeg("features a.npy --recipe entropy_rbf --sfreq 100 --duration 2 -o out.csv")
    out = tmp_path / "out.csv"
    older = out.read_text()
    result = tfeeg(
        "features a.npy b.npy --recipe entropy_rbf --sfreq 100 --duration 1 -o out.csv", code=1
    )
    assert "b.npy: it holds NaN or infinity in channel 'ch0' at 2.5 s" in result.stderr
    assert out.read_text() == older and len(list(tmp_path.iterdir())) == 4
    assert pd.read_csv("out.partial.csv").file.tolist() == ["a.npy"] * 4


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interrupted_run_leaves_no_file(tmp_path, rng, name):
    np.save(tmp_path / "a.npy", rng.normal(size=10**6))
    # A test runner in the background ignores SIGINT, and so would its children.
    program = "import signal; signal.signal(2, signal.default_int_handler)"
    program += "; from sklearn_tfeeg.cli import main; main()"
    line = "features a.npy --recipe adtfd_ifia --sfreq 32 --duration 8 --overlap 7 -o out.csv"
    command = [sys.executable, "-c", program, *line.split()]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not list(tmp_path.glob(".*.part")):
            time.sleep(0.05)
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.stderr.read()
    assert process.returncode and [file.name for file in tmp_path.iterdir()] == ["a.npy"]
