"""The check and the repair, on simulated channels that share most of their signal."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import sklearn_tfeeg as tf
from sklearn_tfeeg.preprocessing._quality._check import ChannelCheck
from sklearn_tfeeg.preprocessing._quality._faults import QUALITIES, find_faults

RATE = 128
MIXING = np.column_stack([np.linspace(0.6, 1.4, 5), np.linspace(-1, 1, 5), 0.3 * np.eye(5)])


def eeg(seed, n_epochs=60):
    sources = np.random.default_rng(seed).normal(size=(n_epochs, 7, 256))
    return 5 * MIXING @ signal.lfilter([1], [1, -0.9], sources)


@pytest.fixture(scope="module")
def repairer():
    return tf.ChannelRepairer(RATE).fit(eeg(0))


def noise(x):
    return np.random.default_rng(2).normal(size=x.shape) * x.std()


SPOILT = {
    "zero": (lambda x: 0 * x, "flat"),
    "constant": (lambda x: 0 * x + 3000, "flat"),
    "last bit": (lambda x: noise(x) / 1000, "flat"),
    "white noise": (lambda x: 10 * noise(x), "noisy"),
    "added noise": (lambda x: x + 10 * noise(x), "noisy"),
    "gain": (lambda x: 10 * x, "noisy"),
    "mains": (lambda x: x + 200 * np.sin(np.arange(256) * 2 * np.pi * 50 / RATE), "noisy"),
    "rails": (lambda x: np.clip(30 * x, -60, 60), "clipped"),
    "faint": (lambda x: x / 20, "unusual"),
}


@pytest.mark.parametrize("spoil, word", SPOILT.values(), ids=SPOILT)
def test_a_spoilt_channel_is_named_and_rebuilt_and_the_others_are_untouched(repairer, spoil, word):
    clean, X = eeg(1), eeg(1)
    X[:, 2] = spoil(X[:, 2])
    quality = repairer.quality(X)
    assert (quality.pop("ch2") == word).mean() > 0.9 and (quality == "good").all(axis=None)
    with pytest.warns(UserWarning, match="^ch2 is .* of 60 epochs") as said:
        repaired = repairer.transform(X)
    assert len(said) == 1
    assert_array_equal(np.delete(repaired, 2, 1), np.delete(clean, 2, 1))
    truth = signal.detrend(clean[:, 2], type="constant")
    assert np.corrcoef(repaired[:, 2].ravel(), truth.ravel())[0, 1] > 0.85
    assert repaired[:, 2].std() == pytest.approx(truth.std(), rel=0.1)


@pytest.mark.filterwarnings("ignore:ch2 is")
def test_the_rebuilt_channel_has_the_true_regression_and_residual(repairer):
    X = eeg(1, 300)
    X[:, 2] = 0
    rows = signal.detrend(repairer.transform(X), type="constant").swapaxes(0, 1).reshape(5, -1)
    found, expected = np.corrcoef(rows), MIXING @ MIXING.T
    expected /= np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    assert_allclose(found, expected, atol=0.03)
    assert np.linalg.inv(found)[2, 2] == pytest.approx(np.linalg.inv(expected)[2, 2], rel=0.2)


@pytest.mark.filterwarnings("ignore:.* is (flat|noisy)")
def test_an_epoch_is_repaired_alike_alone_in_a_batch_and_in_another_unit(repairer):
    X = eeg(1, 6)
    X[::2, 0], X[:3, 3] = 0, 20 * X[:3, 3]
    together = repairer.transform(X)
    assert_allclose(together, [repairer.transform(x[None])[0] for x in X], atol=1e-9)
    in_volts = tf.ChannelRepairer(RATE).fit(eeg(0) * 1e-6).transform(X * 1e-6)
    assert_allclose(in_volts * 1e6, together, atol=1e-6)


@pytest.mark.parametrize("gain", [0.4, 1, 2.5])
def test_clean_signals_of_another_person_pass_unchanged_and_in_silence(repairer, gain):
    X = gain * eeg(1) * np.array([1.3, 0.8, 1, 1.2, 0.7])[:, None]
    assert_array_equal(repairer.transform(X), X)
    assert_array_equal(repairer.transform(X[:1]), X[:1])


@pytest.mark.parametrize("n_epochs", [1, 60])
@pytest.mark.parametrize(
    "gain, words", [(10, "10 times larger.*gain 0.1"), (1e-6, r"1e6 times smaller.*volts.*by 1e6")]
)
def test_a_gain_is_named_and_undone(repairer, gain, words, n_epochs):
    X = eeg(1, n_epochs)
    with pytest.warns(UserWarning, match=words) as said:
        repaired = repairer.transform(gain * X)
    assert len(said) == 1
    assert_allclose(repaired.std(axis=(1, 2)), X.std(axis=(1, 2)), rtol=0.35)


REFERENCES = {
    "the average": lambda X: X - X.mean(axis=1, keepdims=True),
    "ch0 and ch4": lambda X: X - X[:, [0, 4]].mean(axis=1, keepdims=True),
    "ch2": lambda X: X - X[:, [2]],
    "another reference": lambda X: X - 4 * eeg(5)[:, [2]],
}


@pytest.mark.parametrize("name", REFERENCES)
def test_another_reference_is_named(repairer, name):
    with pytest.warns(UserWarning) as said:
        repairer.transform(REFERENCES[name](eeg(1)))
    assert any(name in str(w.message) and "--reference" in str(w.message) for w in said)


def test_a_training_set_with_an_average_reference_expects_one():
    average = REFERENCES["the average"]
    repairer = tf.ChannelRepairer(RATE).fit(average(eeg(0)))
    repairer.transform(average(eeg(1)))
    with pytest.warns(UserWarning, match="training set was referenced to the average"):
        repairer.transform(eeg(1))


@pytest.mark.parametrize("freq", [50, 60])
def test_strong_mains_are_named_unless_the_training_set_had_them(repairer, freq):
    hum = 40 * np.sin(2 * np.pi * freq * np.arange(256) / RATE)
    with pytest.warns(UserWarning, match=f"mains at {freq} Hz.*notch={freq}"):
        repairer.transform(eeg(1) + hum)
    tf.ChannelRepairer(RATE).fit(eeg(0) + hum).transform(eeg(1) + hum)


def test_what_is_usual_for_a_rare_class_is_no_fault():
    X, new, y = eeg(0, 200), eeg(1, 10), np.arange(200) < 6
    X[y, 1] *= 15  # a focal seizure
    new[:, 1] *= 15
    assert (tf.ChannelRepairer(RATE).fit(X, y).quality(new) == "good").all(axis=None)
    assert (tf.ChannelRepairer(RATE).fit(X).quality(new)["ch1"] == "noisy").all()


def test_a_few_spoilt_training_epochs_do_not_blunt_the_check():
    X, new = eeg(0), eeg(1)
    X[:3, 1], X[3:6, 2] = 1000 * X[:3, 1], 0
    new[:, 1] *= 10
    assert (tf.ChannelRepairer(RATE).fit(X).quality(new)["ch1"] == "noisy").all()


def test_a_channel_that_was_dead_in_training_is_named_once_and_ignored():
    X = eeg(0)
    X[:, 3] = 7
    with pytest.warns(UserWarning, match="ch3: flat all through"):
        repairer = tf.ChannelRepairer(RATE).fit(X)
    assert repairer.dead_channels_ == ["ch3"]
    assert_array_equal(repairer.transform(eeg(1)), eeg(1) * (np.arange(5) != 3)[:, None])


def test_channels_in_different_units_are_all_good():
    units = np.array([1, 1e-6, 1e3, 1, 1])[:, None]
    assert (tf.ChannelRepairer().fit(eeg(0) * units).quality(eeg(1) * units) == "good").all(
        axis=None
    )


def test_faults_equal_their_literal_form(rng):
    rows = np.clip(rng.normal(size=(300, 200)) * rng.choice([1e-3, 1, 9], (300, 1)), -3, 3)
    rows[::7, 64:128], rows[::11, 199] = 1, np.nan
    expected = []
    for row in rows:
        pieces, words = row[:198].reshape(3, 66), ["good"]
        for piece in pieces:
            at_rails = np.isin(piece, [piece.min(), piece.max()]).mean() > 0.25
            words += ["flat"] * int(np.ptp(piece) <= 0.04)
            words += ["clipped"] * int(at_rails and np.ptp(piece) > 4)
        expected.append("missing" if np.isnan(row).any() else max(words, key=QUALITIES.index))
    assert [QUALITIES[fault] for fault in find_faults(rows, RATE, 4.0)[0]] == expected
    assert len(set(expected)) == 4


@pytest.mark.parametrize("name", ["state_eyes_adults", "clinic_depression", "clinic_alcohol"])
def test_few_channels_of_real_unseen_people_are_flagged(real_data, name):
    data = np.load(real_data("benchmark") / f"{name}.npz")
    X, is_new = data["X"], data["fold"] == 0
    repairer = tf.ChannelRepairer(float(data["sfreq"])).fit(X[~is_new], data["y"][~is_new])
    assert (repairer.quality(X[is_new]) != "good").mean(axis=None) < 0.03


@pytest.mark.parametrize("factor", [30, 1 / 40])
def test_of_two_channels_only_the_spoilt_one_is_blamed(factor):
    repairer = tf.ChannelRepairer(RATE).fit(eeg(0)[:, 1:3])
    X = 0.8 * eeg(1)[:, 1:3] * [[1], [factor]]  # of a person with a slightly smaller EEG
    assert (repairer.quality(X)["ch0"] == "good").all()
    with pytest.warns(UserWarning) as said:
        repairer.transform(X)
    assert [str(one.message)[:6] for one in said] == ["ch1 is"]


def test_mains_are_blamed_neither_on_the_reference_nor_on_the_electrodes(repairer):
    X = eeg(1) + 300 * np.sin(np.arange(256) * 2 * np.pi * 50 / RATE)
    with pytest.warns(UserWarning, match="mains at 50 Hz") as said:
        repairer.transform(X)
    assert len(said) == 1


def test_bridged_channels_are_named_unless_they_were_so_in_training(repairer):
    X = eeg(1)
    X[:, 3] = X[:, 1] + noise(X[:, 1]) / 100
    with pytest.warns(UserWarning, match="^ch1 and ch3 carry the same signal,"):
        repairer.transform(X)
    assert_array_equal(tf.ChannelRepairer(RATE).fit(X[:30]).transform(X[30:]), X[30:])


def test_a_channel_that_often_drops_out_briefly_is_named_but_kept(repairer):
    X = eeg(1)
    X[:, 1, 64:128] = 0
    with pytest.warns(UserWarning, match="ch1 is flat for a part of 60 of 60"):
        assert_array_equal(repairer.transform(X), X)


@pytest.mark.parametrize("is_a_class", [True, False])
@pytest.mark.parametrize("spoil", [np.zeros_like, lambda x: np.clip(30 * x, -30, 30)])
def test_a_hidden_fault_counts_unless_a_class_has_it(rng, spoil, is_a_class):
    X, classes = rng.normal(size=(80, 3, 256)), np.arange(80) // 40
    good, recorded = X[:4].copy(), spoil(X[:4])
    if is_a_class:
        X[40:] = spoil(X[40:])
    check = ChannelCheck(128).fit(X, classes)
    findings = check.with_hidden_faults(check.examine(good), recorded, 128)
    assert (findings.is_usable == is_a_class).all()
    assert ((findings.quality == 0) == is_a_class).all()
