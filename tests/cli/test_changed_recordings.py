"""The commands on simulated recordings with a bad channel or another set-up."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg.io import load_model, read_epochs, save_model
from sklearn_tfeeg.io._recording import open_recording
from sklearn_tfeeg.io._source import Request
from tests.io.files import write_edf

RATE, NAMES = 128, ["C3", "Cz", "C4", "Pz"]


def signals(label, seed, sfreq=RATE):
    """40 s in which a 10 Hz rhythm is strong at C3 and Cz, or at C4 and Pz."""
    rng = np.random.default_rng(seed)
    data = rng.normal(0, 10, (4, 40 * RATE))
    data[2 * label : 2 * label + 2] += 12 * np.sin(2 * np.pi * 10 * np.arange(40 * RATE) / RATE)
    return tf.preprocessing.resample(data, sfreq=RATE, new_sfreq=sfreq)


def write(name, data, sfreq=RATE):
    write_edf(Path(name), data, sfreq, names=NAMES)


@pytest.fixture
def train(tfeeg):
    def run(recipe="tf_classifier", change=lambda data: data):
        for seed in range(4):
            write(f"study/{'ab'[seed % 2]}/{seed}.edf", change(signals(seed % 2, seed)))
        tfeeg(f"train {recipe} study --duration 2 -o m.tfeeg")
        return load_model("m.tfeeg")

    return run


@pytest.fixture
def predict(tfeeg, monkeypatch):
    """The table and the warnings of a file that takes several blocks."""
    monkeypatch.setattr("sklearn_tfeeg.io._model_epochs._BLOCK_CELLS", 2**13)

    def run(arguments):
        result = tfeeg(f"predict m.tfeeg {arguments}")
        warned = [line for line in result.stderr.splitlines() if line.startswith("Warning")]
        return pd.read_csv(io.StringIO(result.stdout), keep_default_na=False), warned

    return run


@pytest.mark.parametrize("recipe", ["tf_classifier", "entropy_logistic"])
def test_a_noisy_channel_is_named_once_and_as_in_python(train, predict, rng, recipe):
    model, data = train(recipe), signals(1, 9)
    data[1, 10 * RATE :] += rng.normal(0, 150, 30 * RATE)
    write("new.edf", data)
    table, [warning] = predict("new.edf")
    assert "new.edf" in warning and "Cz is noisy in 15 of 20 epochs" in warning
    assert list(table.bad_channels) == [""] * 5 + ["Cz"] * 15
    repairer = model[-1].repairer_ if recipe == "tf_classifier" else model["repair"]
    assert_array_equal(table.quality, repairer.quality(read_epochs("new.edf", duration=2).data).Cz)
    assert (table["class"] == "b").mean() >= 0.9
    info = model.info_
    assert (info.ch_names, info.sfreq, info.n_times, info.unit) == (NAMES, RATE, 256, "uV")
    assert 20 < info.usual_range < 100 and len(model["features"].get_feature_names_out())


def test_a_check_behind_other_steps_gives_the_quality(train, predict, rng):
    train("fourier_tree")
    eeg = read_epochs("study", duration=2)
    model = make_pipeline(tf.ChannelPicker([3, 2, 1]), tf.TFClassifier(RATE))
    save_model(model.fit(eeg.data, eeg.target), "own.tfeeg", ch_names=NAMES, unit="uV")
    Path("own.tfeeg").replace("m.tfeeg")
    data = signals(1, 9)
    data[1] += rng.normal(0, 150, 40 * RATE)
    write("new.edf", data)
    table, [warning] = predict("new.edf")
    assert set(table.bad_channels) == {"Cz"} and "Cz is noisy" in warning


def test_resampling_hides_no_fault(train, predict):
    train()
    data = signals(1, 9, 200)
    data[0] = np.clip(10 * data[0], -40, 40)
    data[3, :400] = 0
    data[2, 400] = np.nan
    np.save("new.npy", data.T)
    table, [flat, clipped] = predict("new.npy --sfreq 200 --layout time,channel --unit uV")
    assert "Pz is flat in 1 of 19" in flat and "C3 is clipped in 19 of 19" in clipped
    assert list(table.quality[:3]) == ["clipped", "missing", "clipped"]
    assert list(table.bad_channels[:3]) == ["C3;Pz", "C3;C4", "C3"]


@pytest.mark.parametrize(
    ("factor", "mains", "named", "mend"),
    [
        (10, 0, "--gain 0.1", "--gain 0.1"),
        (1e-6, 0, "--gain 1e6", "--unit V"),
        (1, 100, "--notch 50", "--notch 50"),
    ],
)
def test_the_options_mend_what_is_warned_of(train, predict, factor, mains, named, mend):
    train()
    data = signals(1, 9)
    np.save("clean.npy", data.T)
    np.save(
        "new.npy", (factor * data + mains * np.sin(2 * np.pi * 50 * np.arange(40 * RATE) / RATE)).T
    )
    _, warned = predict("new.npy --sfreq 128 --layout time,channel")
    assert sum(named in warning for warning in warned) == 1
    mended, warned = predict(f"new.npy --sfreq 128 --layout time,channel {mend}")
    clean, _ = predict("clean.npy --sfreq 128 --layout time,channel")
    assert warned == []
    assert_allclose(mended.probability_b, clean.probability_b, atol=0.05 if mains else 1e-5)


def test_a_model_keeps_its_average_reference(train, predict):
    model, data = train("tf_classifier --reference average"), signals(1, 9)
    write("new.edf", data - data[1] / 2 + signals(0, 10)[3])
    table, warned = predict("new.edf")
    epochs = (data - data.mean(axis=0)).reshape(4, 20, -1).swapaxes(0, 1)
    assert model.info_.reference == "average" and warned == []
    assert_allclose(table.probability_b, model.predict_proba(epochs)[:, 1], atol=1e-3)


def test_files_are_referred_to_the_average_as_the_training_files_were(train, predict):
    train(change=lambda data: data - data.mean(axis=0))
    write("new.edf", signals(1, 9))
    assert "--reference average" in predict("new.edf")[1][0]
    assert predict("new.edf --reference average")[1] == []


def test_detect_takes_the_same_options(tfeeg, rng):
    times = np.arange(60 * RATE) / RATE
    for name in "abc":
        data = rng.normal(0, 30, (4, len(times)))
        data[:2] += 100 * np.sin(2 * np.pi * 3 * times) * ((times >= 30) & (times < 45))
        write_edf(Path(f"night/{name}.edf"), data, RATE, names=NAMES, annotations=[(30, 15, "sz")])
    tfeeg("train tf_classifier night --detect sz --reference average -o m.tfeeg")
    common = 300 * np.sin(2 * np.pi * 3 * times) * (times < 15)
    mains = np.outer([900, 0, 300, 0], np.sin(2 * np.pi * 50 * times))
    np.save("new.npy", ((data + common + mains) / 1e4).T)
    mends = "--unit mV --gain 10 --notch 50"
    tfeeg(f"detect m.tfeeg new.npy --sfreq 128 --layout time,channel {mends} -o found.tsv")
    [onset] = pd.read_csv("found.tsv", sep="\t").onset
    assert onset == pytest.approx(30, abs=3)


def test_a_stated_unit_holds(tmp_path):
    write(tmp_path / "a.edf", signals(0, 0))
    with pytest.warns(UserWarning, match="states its unit, uV"):
        eeg = read_epochs(tmp_path / "a.edf", unit="V", gain=-2)
    assert_allclose(eeg.data[0], -2 * signals(0, 0), atol=0.1)


@pytest.mark.parametrize(
    "bad", [{"unit": "kg"}, {"gain": 0}, {"gain": np.nan}, {"reference": "Cz"}]
)
def test_bad_options_are_refused(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        read_epochs("a.edf", **bad)


def test_the_notch_has_no_seams_and_keeps_faults(tmp_path):
    data = signals(0, 0) + 100 * np.sin(2 * np.pi * 50 * np.arange(40 * RATE) / RATE)
    data[0, 1000:1200], data[1, 1100] = 7, np.nan
    np.save(tmp_path / "a.npy", data.T)
    request = Request(channels=[0, 1, 2, 3], sfreq=RATE, layout="time,channel", notch=50)
    recording = open_recording(tmp_path / "a.npy", request)
    whole = recording.samples(0, 40 * RATE)
    assert_allclose(recording.samples(900, 1300), whole[:, 900:1300], atol=0.05)
    assert (whole[0, 1000:1200] == 7).all() and np.isnan(whole).sum() == 1
    assert (whole - signals(0, 0))[2:, RATE:-RATE].std() < 2
