"""``tfeeg train`` and ``tfeeg predict``."""

import io
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg.io import load_model, read_epochs, save_model
from sklearn_tfeeg.io._cutting import Cutter
from sklearn_tfeeg.io._model_epochs import ModelEpochs
from sklearn_tfeeg.io._montage import open_for_model
from sklearn_tfeeg.io._source import Request
from tests.io.files import write_edf, write_text


def table(result):
    return pd.read_csv(io.StringIO(result.stdout))


def waves(times):
    return 100 * np.array([np.sin(2 * np.pi * f * times) for f in (1.3, 3.1, 5.7)])


@pytest.fixture
def meter(tfeeg, rng):
    """A model in volts at 64 Hz whose value is the RMS of C3-T7 in microvolts."""
    X = rng.normal(size=(20, 1, 128)) * rng.uniform(2e-5, 2e-4, (20, 1, 1))
    model = make_pipeline(tf.TimeFeatures(["rms"]), LinearRegression())
    model.fit(X, 1e6 * tf.TimeFeatures(["rms"]).fit_transform(X)[:, 0])
    save_model(model, "meter.tfeeg", sfreq=64, ch_names=["C3-T7"], unit="V")
    return model


def test_the_command_gives_what_python_gives(tfeeg, study):
    tfeeg("train tf_classifier study --duration 4 -o m.tfeeg")
    eeg, found = read_epochs(study, duration=4), table(tfeeg("predict m.tfeeg study"))
    names = np.array(eeg.target_names)
    model = tf.recipes.tf_classifier(32).fit(
        eeg.data, names[eeg.target], classify__groups=eeg.groups
    )
    chances = [f"probability_{name}" for name in names]
    assert list(found) == ["file", "onset", "class", *chances, "quality", "bad_channels"]
    assert_allclose(found[chances], model.predict_proba(eeg.data), atol=1e-6)
    assert_array_equal(found["class"], model.predict(eeg.data))
    assert_array_equal(found.onset, eeg.onsets)
    assert set(found.quality) == {"good"}
    info = load_model("m.tfeeg").info_
    assert (info.ch_names, info.unit, info.recipe) == (["C3", "C4"], "uV", "tf_classifier")


@pytest.mark.parametrize(("sfreq", "unit"), [(64, "uV"), (250, "mV"), (60, "V")])
def test_a_recording_is_fitted_to_the_model(tfeeg, meter, sfreq, unit):
    names = ["EEG T3-Ref", "Cz", "EEG C3-Ref"]
    write_edf(Path("new.edf"), waves(np.arange(20 * sfreq) / sfreq), sfreq, names=names, unit=unit)
    t7, _, c3 = waves(np.arange(20 * 64) / 64)
    found = table(tfeeg("predict meter.tfeeg new.edf"))
    assert_allclose(found.value, meter.predict((c3 - t7).reshape(10, 1, 128) / 1e6), rtol=3e-3)


@pytest.mark.parametrize("sfreq", [60, 173.61, 500])
def test_resampled_epochs_have_no_edges(meter, sfreq):
    np.save("new.npy", waves(np.arange(int(20 * sfreq)) / sfreq)[2:])
    recording = open_for_model(Path("new.npy"), Request(sfreq=sfreq), ["C3-T7"])
    epochs = ModelEpochs(recording, load_model("meter.tfeeg").info_)
    cut = Cutter(sfreq, 2, 0.5, None, "grid").cut(recording, [], None)
    [block] = epochs.blocks(cut)
    exact = [waves(time / sfreq + np.arange(128) / 64)[2:] for time in cut.times]
    assert_allclose(block.fitted[1:-1], exact[1:-1], atol=0.3)


@pytest.mark.parametrize("sfreq", [64, 100])
def test_faults_are_flagged_and_stop_nothing(tfeeg, meter, rng, sfreq):
    data = rng.normal(0, 5e-5, (6, 2 * sfreq))
    data[1, -1], data[3], data[4] = np.nan, 0, data[4].clip(-1e-5, 1e-5)
    np.save("new.npy", data.reshape(1, -1))
    found = table(tfeeg(f"predict meter.tfeeg new.npy --sfreq {sfreq}"))
    assert list(found.quality) == ["good", "missing", "good", "flat", "clipped", "good"]
    assert list(found.value.isna()) == [False, True, False, False, False, False]


def test_an_unknown_unit_at_a_wrong_scale_warns(tfeeg, meter, rng):
    np.save("new.npy", rng.normal(0, 50, (1, 640)))
    assert "1e6 times larger" in tfeeg("predict meter.tfeeg new.npy --sfreq 64").stderr


def test_a_missing_channel_fails_its_file_alone(tfeeg, meter):
    for name, names in {"a.edf": ["C3", "C4", "Cz"], "=b.edf": ["C3", "T7", "Cz"]}.items():
        write_edf(Path(name), waves(np.arange(640) / 64), 64, names=names)
    result = tfeeg("predict meter.tfeeg a.edf =b.edf", code=1)
    assert "a.edf" in result.stderr and "channel(s) C3-T7" in result.stderr
    assert list(table(result).file) == ["'=b.edf"] * 5


def test_a_bad_channel_warns(tfeeg, meter):
    write_edf(Path("sub-1_eeg.edf"), waves(np.arange(640) / 64), 64, names=["C3", "T7", "Cz"])
    rows = "name\ttype\tstatus\nC3\tEEG\tbad\nT7\tEEG\tgood\nCz\tEEG\tgood\n"
    write_text(Path("sub-1_channels.tsv"), rows)
    assert "C3, which are marked bad" in tfeeg("predict meter.tfeeg sub-1_eeg.edf").stderr


@pytest.mark.parametrize("cutting", [{"offset": -0.25, "baseline": (None, 0)}, {}])
def test_an_evoked_model_cuts_at_events(tfeeg, rng, cutting):
    notes = [(1.5 * i + 1, None, ["@a", "b"][i % 2]) for i in range(24)]
    write_edf(Path("run.edf"), rng.normal(20, 50, (2, 40 * 64)), 64, annotations=notes)
    flags = "--offset -0.25 --baseline ,0" if cutting else "--align events --labels @a,b"
    tfeeg(f"train entropy_logistic run.edf --duration 1 {flags} -o m.tfeeg")
    eeg = read_epochs("run.edf", duration=1, labels=["@a", "b"], **cutting)
    found = table(tfeeg("predict m.tfeeg run.edf"))
    assert_array_equal(found.onset, eeg.onsets)
    assert list(found.event[:2]) == ["'@a", "b"] and "@a" not in set(found["class"])
    assert_allclose(found.probability_b, load_model("m.tfeeg").predict_proba(eeg.data)[:, 1])
    assert len(table(tfeeg("predict m.tfeeg run.edf --labels b"))) == 12
    assert len(table(tfeeg("predict m.tfeeg run.edf --align grid"))) == 40


@pytest.mark.parametrize("stated, n_epochs", [({}, 40), ({"offset": -0.25}, 24)])
def test_a_model_saved_without_its_offset_warns(tfeeg, rng, stated, n_epochs):
    notes = [(1.5 * i + 1, None, "ab"[i % 2]) for i in range(24)]
    write_edf(Path("run.edf"), rng.normal(0, 50, (2, 40 * 64)), 64, annotations=notes)
    eeg = read_epochs("run.edf", duration=1, offset=-0.25)
    model = tf.recipes.entropy_logistic(eeg.sfreq).fit(eeg.data, eeg.target)
    save_model(model, "m.tfeeg", unit="uV", **stated)
    result = tfeeg("predict m.tfeeg run.edf")
    assert len(table(result)) == n_epochs
    assert ("offset=-0.25" in result.stderr) == (not stated)


def test_workers_and_reruns_give_the_same_table(tfeeg, study):
    tfeeg("train spectrogram_texture study --duration 4 -o m.tfeeg")
    alone = tfeeg("predict m.tfeeg study").stdout
    tfeeg("predict m.tfeeg study -j 2 --skip-finished -o out.csv")
    assert "Skipped 6" in tfeeg("predict m.tfeeg study --skip-finished -o out.csv").stderr
    assert Path("out.csv").read_text() == alone
    tfeeg("train fourier_tree study --duration 4 -o m.tfeeg")
    assert "Skipped" not in tfeeg("predict m.tfeeg study --skip-finished -o out.csv").stderr


def test_a_split_recording_counts_once(tfeeg, meter, rng):
    mne = pytest.importorskip("mne")
    info = mne.create_info(["C3", "T7"], 1024, "eeg")
    raw = mne.io.RawArray(rng.normal(0, 5e-5, (2, 200 * 1024)), info, verbose="error")
    Path("night").mkdir()
    assert len(raw.save("night/a_raw.fif", split_size="2MB", verbose="error")) > 1
    assert_array_equal(table(tfeeg("predict meter.tfeeg night")).onset, np.arange(0, 200, 2))


def test_a_trained_model_checks_the_channels_of_epochs(tfeeg, study):
    mne = pytest.importorskip("mne")
    tfeeg("train fourier_tree study --duration 4 -o m.tfeeg")
    info = mne.create_info(["C4", "C3"], 32, "eeg")
    epochs = mne.EpochsArray(read_epochs(study, duration=4).data, info, verbose="error")
    with pytest.raises(ValueError, match="same order"):
        load_model("m.tfeeg").predict(epochs)


def test_a_regressor(tfeeg, study):
    tfeeg("train tf_regressor study --duration 4 --labels background=1,seizure=3 -o m.tfeeg")
    found = table(tfeeg("predict m.tfeeg study"))
    assert found.value[:24].mean() < 2 < found.value[24:].mean()


def test_inputs_are_never_written_over(tfeeg, meter, study):
    labels = write_text(study / "seizure" / "0_events.tsv", "onset\tduration\ttrial_type\n")
    for output in ("meter.tfeeg", "study/seizure/1.edf", labels):
        before = Path(output).read_bytes()
        assert "also an input" in tfeeg("predict meter.tfeeg study -o", output, code=1).stderr
        if output != "meter.tfeeg":
            tfeeg("train fourier_tree study --duration 4 -o", output, code=1)
        assert Path(output).read_bytes() == before


def test_a_detector_is_trained_but_not_for_predict(tfeeg, rng):
    for name in ("a", "b"):
        data = rng.normal(0, 30, (2, 60 * 64))
        data[:, 30 * 64 : 45 * 64] += waves(np.arange(15 * 64) / 64)[1:]
        write_edf(Path(f"night/{name}.edf"), data, 64, annotations=[(30, 15, "sz_foc")])
    tfeeg("train tf_classifier night --detect sz -o m.tfeeg")
    assert load_model("m.tfeeg").info_.labels == ["sz"]
    assert "Use tfeeg detect" in tfeeg("predict m.tfeeg night", code=1).stderr


def test_memory_does_not_grow_with_the_file(tfeeg, meter, rng, monkeypatch):
    monkeypatch.setattr("sklearn_tfeeg.io._model_epochs._BLOCK_CELLS", 2**16)
    peaks = []
    for minutes in (10, 10, 80):
        write_edf(
            Path("new.edf"), rng.normal(0, 50, (2, minutes * 60 * 256)), 256, names=["C3", "T7"]
        )
        tracemalloc.start()
        tfeeg("predict meter.tfeeg new.edf -o out.csv")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]
