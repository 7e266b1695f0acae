"""The rate, the names and the start go with the data, so that `sfreq` can be left out."""

import inspect

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg._core.recording import Recording, attach, detach, probe
from sklearn_tfeeg.datasets._bunch import epochs_bunch

NAMES = ("C3", "Cz", "C4")


def simulated(sfreq, n_epochs=24, seconds=2, tmin=None):
    """Class 1 has a rhythm of 10 Hz at C3."""
    y, times = np.arange(n_epochs) % 2, np.arange(seconds * sfreq) / sfreq
    X = np.random.default_rng(0).normal(size=(n_epochs, len(NAMES), len(times)))
    X[y == 1, 0] += 2 * np.sin(2 * np.pi * 10 * times)
    return attach(X, Recording(NAMES, sfreq, tmin)), y


def written(path, names=NAMES):
    """Twenty seconds at 50 Hz, with a cue every four."""
    samples = np.random.default_rng(0).normal(size=(1000, len(names)))
    np.savetxt(path, samples, delimiter=",", header=",".join(names), comments="")
    cues = "".join(f"{onset}\t0\t{'ab'[onset % 8 // 4]}\n" for onset in (2, 6, 10, 14))
    events = path.with_name("cues.tsv")
    events.write_text("onset\tduration\ttrial_type\n" + cues)
    return path, events


@pytest.mark.parametrize(("offset", "tmin"), [(None, 0), (-0.5, -0.5), (-0.207, -0.2)])
def test_read_epochs_carries_rate_names_and_the_first_samples_time(tmp_path, offset, tmin):
    file, events = written(tmp_path / "a.csv")
    eeg = tf.io.read_epochs(file, sfreq=50, duration=2, events=events, offset=offset)
    assert detach(eeg.data[1:])[1] == Recording(NAMES, 50, tmin)


def test_a_grid_has_no_cue_and_an_array_file_no_names(tmp_path):
    np.save(tmp_path / "a.npy", np.random.default_rng(0).normal(size=(3, 1000)))
    eeg = tf.io.read_epochs(tmp_path / "a.npy", sfreq=50, duration=2, layout="channel,time")
    assert detach(eeg.data)[1] == Recording(None, 50, None)


def test_stored_epochs_keep_their_start(tmp_path):
    mne = pytest.importorskip("mne")
    X, _ = simulated(50)
    info = mne.create_info(list(NAMES), 50, "eeg")
    epochs = mne.EpochsArray(1e-6 * np.asarray(X), info, tmin=-0.4, verbose=False)
    epochs.save(tmp_path / "a-epo.fif", verbose=False)
    assert detach(tf.io.read_epochs(tmp_path / "a-epo.fif").data)[1].tmin == -0.4


def test_a_file_in_another_order_is_refused_and_the_whole_result_is_taken(tmp_path):
    one = tf.io.read_epochs(written(tmp_path / "a.csv")[0], sfreq=50, duration=2)
    other = tf.io.read_epochs(written(tmp_path / "b.csv", NAMES[::-1])[0], sfreq=50, duration=2)
    step = tf.SpectralFeatures(features="power").fit(one)
    assert step.get_feature_names_out()[0] == "C3__delta__spectral_power"
    np.testing.assert_array_equal(step.transform(one), step.transform(np.asarray(one.data)))
    with pytest.raises(ValueError, match="same order"):
        step.transform(other)


def test_data_sets_carry_their_rate_and_only_real_names():
    eeg = tf.datasets.make_seizure_epochs(4, random_state=0)
    assert detach(eeg.data)[1] == Recording(None, eeg.sfreq)
    named = epochs_bunch(data=np.zeros((2, 3, 8)), sfreq=250.0, ch_names=list(NAMES))
    assert detach(named.data)[1] == Recording(NAMES, 250)


@pytest.mark.parametrize(
    "name",
    [
        *("SpectralFeatures", "ConnectivityFeatures", "BandCovariance", "SpectralLines"),
        *("BandTangentSpace", "EvokedMatch", "LineFilters", "BandpassFilter"),
    ],
)
def test_a_step_without_sfreq_works_at_the_rate_of_each_fit(name):
    step = getattr(tf, name)()
    for sfreq in (64, 100):
        X, y = simulated(sfreq)
        stated = getattr(tf, name)(sfreq).fit(np.asarray(X), y)
        step.fit(X, y)
        np.testing.assert_array_equal(step.transform(np.asarray(X)), stated.transform(X))
        assert list(step.get_feature_names_out()) == list(stated.get_feature_names_out(NAMES))
    assert step.get_params()["sfreq"] is None
    with pytest.raises(ValueError, match="fitted at sfreq=100"):
        step.transform(attach(X, Recording(NAMES, 200)))


def test_the_rate_is_not_cloned_and_outlasts_a_refused_fit():
    X, _ = simulated(100)
    step = tf.BandpassFilter(high=40).fit(X)
    with pytest.raises(ValueError, match="carries the rate"):
        clone(step).fit(np.asarray(X))
    with pytest.raises(ValueError, match="high must be"):
        step.fit(simulated(64)[0])
    np.testing.assert_array_equal(
        step.transform(X), tf.BandpassFilter(100, high=40).fit_transform(X)
    )


def test_the_rate_after_a_resampler_is_not_taken_for_the_rate_before():
    chain = make_pipeline(tf.Resampler(new_sfreq=50), tf.SpectralFeatures(50, "peak_frequency"))
    X, _ = simulated(100, seconds=4)
    assert tf.PerEpoch(chain).fit_transform(X)[1, 0] == pytest.approx(10)
    with pytest.raises(ValueError, match="sfreq must be"):
        tf.PerEpoch(chain).fit(np.asarray(X))


RECIPES = [name for name in tf.recipes.__all__ if inspect.isfunction(getattr(tf.recipes, name))]


@pytest.mark.parametrize("sfreq", [64, 300])
@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_without_sfreq_has_the_features_of_one_with(name, sfreq):
    X, _ = simulated(sfreq, n_epochs=2)
    left_out, stated = (getattr(tf.recipes, name)(rate)["features"] for rate in (None, sfreq))
    np.testing.assert_array_equal(left_out.fit(X).transform(X), stated.fit_transform(X))
    assert list(left_out.get_feature_names_out()) == list(stated.get_feature_names_out())


def test_a_setting_of_the_user_outranks_the_recipes():
    model = tf.recipes.spectrogram_texture()
    model.set_params(features__transformer__tfd__window_length=95)
    fitted = model["features"].fit(simulated(256, n_epochs=2)[0]).transformer_
    assert fitted["tfd"].window_length == 95


@pytest.mark.parametrize(
    "make", [tf.TFClassifier, tf.recipes.tf_classifier, tf.recipes.fourier_tree]
)
def test_a_model_without_sfreq_is_saved_with_the_datas(make, tmp_path):
    X, y = simulated(64)
    tf.io.save_model(make().fit(X, y), tmp_path / "m.tfeeg")
    loaded = tf.io.load_model(tmp_path / "m.tfeeg")
    assert (loaded.info_.sfreq, loaded.info_.duration) == (64, 2)
    assert loaded.info_.ch_names == list(NAMES)
    bare = np.asarray(X)
    np.testing.assert_allclose(loaded.predict_proba(bare), make(64).fit(X, y).predict_proba(bare))


def test_the_regressor_needs_no_sfreq():
    X, y = simulated(64)
    left_out, stated = (tf.TFRegressor(rate, experts="bands").fit(X, y) for rate in (None, 64))
    np.testing.assert_array_equal(left_out.predict(X), stated.predict(X))


def test_explain_counts_time_from_the_cue():
    X, y = simulated(64, n_epochs=60, tmin=-0.5)
    X = X + 3 * y[:, None, None] * np.exp(-(((np.arange(128) / 64 - 0.8) / 0.05) ** 2))
    model = tf.TFClassifier(experts="evoked").fit(attach(X, Recording(NAMES, 64, -0.5)), y)
    shares = model.explain("evoked")["time"]
    assert max(shares, key=shares.get) == pytest.approx(0.3, abs=0.04)


@pytest.mark.parametrize(
    "make",
    [
        tf.TFClassifier,
        tf.recipes.fourier_tree,
        lambda sfreq: make_pipeline(tf.BandTangentSpace(sfreq), LogisticRegression()),
    ],
)
def test_a_detector_gives_the_recordings_rate_to_its_estimator(make):
    mne = pytest.importorskip("mne")
    samples, events = np.random.default_rng(0).normal(size=(2, 32 * 300)), [(60, 30), (200, 30)]
    for onset, duration in events:
        samples[:, 32 * onset : 32 * (onset + duration)] += 3 * np.sin(np.arange(32 * duration))
    raw = mne.io.RawArray(1e-5 * samples, mne.create_info(["C3", "C4"], 32, "eeg"), verbose=False)
    left_out, stated = (tf.EventDetector(make(rate)).fit([raw], [events]) for rate in (None, 32))
    assert left_out.sfreq_ == 32
    assert left_out.threshold_ == stated.threshold_


@pytest.mark.parametrize(
    "by_hand",
    [
        lambda X: X[:, [2, 0]],
        lambda X: X[:, 0],
        lambda X: X[0],
        lambda X: X[0][None],
        lambda X: X.mean(axis=0, keepdims=True),
        lambda X: np.stack([np.median(X[:2], axis=0), np.mean(X[2:], axis=0)]),
        lambda X: np.concatenate([X[:, :1], X[:, 2:]], axis=1),
        lambda X: X[:, np.array([True, False, True])],
        lambda X: X - X.mean(axis=1, keepdims=True),
        lambda X: X[:, :2] - X[:, 1:],
        lambda X: np.concatenate([X, X[:, ::-1]]),
    ],
)
def test_channels_picked_or_mixed_by_hand_lose_only_their_names(by_hand):
    X, _ = simulated(64, 4, tmin=-0.5)
    assert detach(by_hand(X))[1] == Recording(None, 64, -0.5)
    np.testing.assert_array_equal(by_hand(X), by_hand(np.asarray(X)))


def test_picking_epochs_does_not_read_all_the_others():
    epochs = np.broadcast_to(np.arange(24.0).reshape(3, 8), (10**15, 3, 8))
    recording = Recording(NAMES, 64)
    endless = attach(epochs, recording, probe(epochs))
    assert detach(endless[5:7])[1] == recording
    assert detach(endless[[5, 9], :, 2:])[1] == recording


@pytest.mark.parametrize("through", [lambda X: X, np.asarray, lambda X: X[:]])
@pytest.mark.parametrize("swapped", [[501], slice(1, None, 2), np.arange(1000) == 7])
def test_channels_swapped_in_any_epoch_lose_their_names(swapped, through):
    X, _ = simulated(16, n_epochs=1000)
    through(X)[swapped] = np.asarray(X)[swapped, ::-1].copy()
    X[swapped, 0, 0] = 0
    assert detach(X)[1] == detach(X[swapped])[1] == Recording(None, 16)
    assert detach(X[::2])[1] == Recording(NAMES, 16)


@pytest.mark.parametrize("largest_in_memory", [0, 2**30])
def test_read_epochs_are_named_until_one_is_mirrored(largest_in_memory, tmp_path, monkeypatch):
    monkeypatch.setattr("sklearn_tfeeg.io._epochs._LARGEST_IN_MEMORY", largest_in_memory)
    samples = np.random.default_rng(0).normal(size=(16 * 200, 3))
    np.savetxt(tmp_path / "a.csv", samples, delimiter=",", header=",".join(NAMES), comments="")
    X = tf.io.read_epochs(tmp_path / "a.csv", duration=1, sfreq=16).data
    X[3, 1] = 0
    assert detach(X)[1].ch_names == NAMES
    X[101] = X[101, ::-1]
    assert detach(X)[1].ch_names is None


def test_samples_picked_or_mixed_by_hand_claim_no_clock():
    X, _ = simulated(64, 4, tmin=-0.5)
    assert detach(X[:, [0], 32:])[1] == Recording(None, 64, 0)
    for mixed in (X[..., [0, 5, 6]], X[..., 0], X[X[..., 0] > 0, ::2]):
        assert detach(mixed)[1] == Recording()


def test_samples_averaged_or_joined_in_time_claim_no_clock():
    X, _ = simulated(64, 4, tmin=-0.5)
    for mixed in (X.mean(axis=-1), np.concatenate([X, X], axis=2), np.stack([X, X], axis=-1)):
        assert detach(mixed)[1] == Recording()


def test_a_distributions_function_keeps_the_start_of_mne_epochs():
    mne = pytest.importorskip("mne")
    info = mne.create_info(list(NAMES), 64, "eeg")
    epochs = mne.EpochsArray(np.asarray(simulated(64, 2)[0]), info, tmin=-0.5, verbose=False)
    assert detach(tf.timefreq.spectrogram(epochs, sfreq=64))[1].times(1)[0] == -0.5


def test_a_rounded_rate_is_taken_as_stated():
    plain = np.random.default_rng(0).normal(size=(2, 3, 700))
    X = attach(plain, Recording(NAMES, 173.61))
    for sfreq in (173, 173.6, 174):
        step = tf.SpectralFeatures(sfreq)
        np.testing.assert_array_equal(step.fit_transform(X), step.fit_transform(plain))
    with pytest.raises(ValueError, match="sampled at 173.61"):
        tf.SpectralFeatures(175).fit(X)


def test_another_files_spelling_is_taken_but_not_its_order():
    X, _ = simulated(64, 4)
    step = tf.TimeFeatures().fit(X)
    respelt = attach(X, Recording(("EEG C3-Ref", "CZ", "C4.."), 64))
    np.testing.assert_array_equal(step.transform(respelt), step.transform(X))
    with pytest.raises(ValueError, match="same order"):
        step.transform(attach(X, Recording(("EEG C4-Ref", "CZ", "C3.."), 64)))


def test_stated_names_rename_the_datas_own():
    X, y = simulated(64)
    names = ["left", "Cz", "right"]
    picker = tf.ChannelPicker(["right"], ch_names=names).fit(X)
    reordered = attach(X[:, ::-1], Recording(NAMES[::-1], 64))
    for given in (X, np.asarray(X), reordered):
        np.testing.assert_array_equal(picker.transform(given), X[:, 2:])
    model = make_pipeline(picker, tf.TimeFeatures(features="rms"), LogisticRegression())
    assert tf.evaluate(model, X, y, ch_names=names).accuracy == tf.evaluate(model, X, y).accuracy
    with pytest.raises(ValueError, match="in the order of the data's own"):
        tf.ChannelPicker(["Cz"], ch_names=["Cz", "left", "right"]).fit(X)
