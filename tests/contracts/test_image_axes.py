"""An image's seconds and Hz stay right through steps, NumPy and pictures, or are refused."""

import pickle

import mne
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg._core.recording import detach

TIMES = np.arange(-64, 192) / 64
BURST = np.sin(2 * np.pi * 10 * TIMES) * np.exp(-(((TIMES - 1.5) / 0.4) ** 2))


def epochs():
    X = BURST + 0.01 * np.random.default_rng(0).normal(size=(4, 2, 256))
    return mne.EpochsArray(X, mne.create_info(["C3", "C4"], 64, "eeg"), tmin=-1, verbose=False)


def power(**params):
    return tf.SpectrogramImage("1s", scale="power", n_freqs=64, **params).fit_transform(epochs())


def draw(image, *args):
    return tf.plotting.plot_image(image, *args, ax=Figure().subplots())


def brightest(ax):
    (drawn,) = ax.images
    left, right, bottom, top = drawn.get_extent()
    shape = np.array(drawn.get_array().shape)
    up, along = (np.unravel_index(drawn.get_array().argmax(), shape) + np.array(0.5)) / shape
    return left + along * (right - left), bottom + up * (top - bottom)


@pytest.mark.parametrize(
    "pick",
    [
        lambda x: x[0, 1],
        lambda x: x.mean(0)[0],
        lambda x: np.median(x, axis=(0, 1)),
        lambda x: x.sum(axis=0)[0, 8:, 10:],
        lambda x: x[[True, False, True, False]].mean(0)[1][::2, ::2],
        lambda x: x[0, 0][:, np.arange(64) > 19],
        lambda x: np.log(x)[:1, :1, [18, 20, 22]].squeeze(),
        lambda x: np.stack([x[0], x[1]]).reshape(4, -1, 64)[3],
        lambda x: (x[:, 0] + x[:, 1])[0],
        lambda x: pickle.loads(pickle.dumps(x))[0, 0],
        lambda x: tf.GrayImage().fit_transform(x[:, :, 4:])[0, 0],
        lambda x: tf.BandSplitter().fit_transform(x)[1:]["alpha"][0, 0],
    ],
)
@pytest.mark.parametrize("max_freq", [None, 20])
def test_a_burst_is_drawn_where_it_is(pick, max_freq):
    assert brightest(draw(pick(power(max_freq=max_freq)))) == pytest.approx((1.5, 10), abs=0.07)


def test_random_slices_keep_each_cell_at_its_place(rng):
    for _ in range(50):
        image, freqs, times = power(), np.arange(64) / 2, TIMES[::4]
        for _ in range(2):
            rows, columns = (
                slice(rng.integers(5), -rng.integers(1, 5), rng.integers(1, 3)) for _ in "ft"
            )
            image, freqs, times = image[..., rows, columns], freqs[rows], times[columns]
        axes = detach(image)[1]
        assert_allclose(axes.rows.freqs(axes.sfreq), freqs)
        assert_allclose(axes.times(image.shape[-1]), times, atol=1e-12)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda x: x[:, :, ::-1],
        lambda x: x.transpose(0, 1, 3, 2),
        lambda x: np.roll(x, 3, axis=2),
        lambda x: np.concatenate([x, x], axis=2),
        lambda x: x[:, :, 1:] - x[:, :, :-1],
    ],
)
@pytest.mark.parametrize("cls", [tf.BandSplitter, tf.BandStats, tf.TFFeatures, tf.IFIAFeatures])
def test_rows_that_are_lost_are_refused_in_hertz(spoil, cls):
    with pytest.raises(ValueError, match="does not record its freq|do not rise"):
        cls(sfreq=64).fit_transform(spoil(power(max_freq=20)))


def test_a_cropped_image_is_plain_and_answers_to_its_name():
    images = power(max_freq=16)
    assert np.asarray(images, "float32").shape == np.from_dlpack(images).shape == (4, 2, 32, 64)
    assert mne.decoding.Vectorizer().fit_transform(images).shape == (4, 2 * 32 * 64)
    assert_array_equal(images["0-16Hz"], power()[:, :, :32])
    stats = tf.BandStats(features="freq_centroid").fit(images)
    assert stats.get_feature_names_out()[0] == "C3__0-16Hz__band_freq_centroid"
    assert_allclose(stats.transform(np.asarray(images)), 10, atol=0.1)


def test_a_functions_image_carries_its_axes_too():
    image = tf.timefreq.spectrogram(BURST, scale="power", sfreq=64, max_freq=16)
    assert brightest(draw(image)) == pytest.approx((2.5, 10), abs=0.07)


def test_uneven_columns_are_not_drawn_but_a_plain_array_is():
    with pytest.raises(ValueError, match="does not record the times"):
        draw(power()[0, 0][:, [1, 2, 9]])
    gray = tf.GrayImage().fit_transform(np.asarray(power(time_step=1)))
    assert draw(gray[0, 0], 64).get_xlim() == pytest.approx((0, 4), abs=0.01)


def test_other_rows_than_those_of_fit_are_told():
    stats = tf.BandStats().fit(power()[:, :, :20])
    with pytest.warns(UserWarning, match="other frequencies"):
        stats.transform(power()[:, :, 10:30])


@pytest.mark.parametrize("cls", [tf.Scalogram, tf.MultitaperImage])
def test_uneven_frequencies_reach_bands_and_pictures(cls):
    freqs = [5, 7, 10, 16, 28]
    step = cls(freqs=freqs, time_step=2).fit(epochs())
    assert_array_equal(step.freqs_, freqs)
    assert_allclose(step.times_, TIMES[::2])
    images = step.transform(epochs())
    bands = tf.BandSplitter().fit_transform(images)
    assert bands.dtype.names == ("theta", "alpha", "beta")
    assert_allclose(tf.BandStats(features="freq_centroid").fit_transform(bands)[:, 1], 10)
    assert draw(images[0, 0]).get_ylim() == pytest.approx((4, 34))


def test_an_epochs_tfr_is_images():
    tfr = epochs().compute_tfr("morlet", np.arange(6.0, 15), n_cycles=7, decim=4, verbose=False)
    stats = tf.BandStats(features="freq_centroid")
    assert_allclose(stats.fit_transform(tfr), 10, atol=0.3)
    assert stats.get_feature_names_out()[1] == "C4__band_freq_centroid"
    assert brightest(draw(tf.GrayImage().fit_transform(tfr)[0, 0])) == pytest.approx((1.5, 10))
    model = make_pipeline(tf.BandSplitter(64), tf.BandStats(), LogisticRegression())
    singles = [tfr[index] for index in range(4)]
    assert len(cross_val_score(model, singles, [0, 1, 0, 1], cv=2, error_score="raise")) == 2


def test_batches_and_the_cache_keep_the_axes(tmp_path):
    chain = make_pipeline(tf.Scalogram(freqs=[6, 10, 20]), tf.BaselineCorrector())
    expected = detach(chain.fit_transform(epochs()))[1]
    for _ in ("computed", "read"):
        step = tf.PerEpoch(chain, batch_size=3, memory=tmp_path)
        found = detach(step.fit_transform(epochs()))[1]
        assert found == expected and found.rows.hertz == (6, 10, 20)


@pytest.mark.parametrize(
    "cls, seconds, samples",
    [
        (tf.SpectrogramImage, {"window_length": "500ms"}, {"window_length": 32}),
        (tf.ReassignedSpectrogram, {"sigma": "0.25s"}, {"sigma": 16}),
        (tf.SynchrosqueezedSTFT, {"sigma": "0.25s"}, {"sigma": 16}),
        (
            tf.QuadraticTFD,
            {"kernel": "swvd", "time_window": "0.2s"},
            {"kernel": "swvd", "time_window": 13},
        ),
    ],
)
def test_windows_in_seconds(cls, seconds, samples):
    assert_array_equal(
        cls(**seconds).fit_transform(epochs()), cls(**samples).fit_transform(epochs())
    )
    with pytest.raises(ValueError, match="sfreq must be"):
        cls(**seconds).fit(epochs().get_data())


@pytest.mark.parametrize(
    "mode, centre, unit", [("db", 0, "dB"), ("ratio", 1, "/"), ("percent", 0, "%")]
)
def test_a_corrected_image_is_centred_labelled_and_shows_the_cue(mode, centre, unit):
    image = tf.BaselineCorrector(mode=mode).fit_transform(power()).mean(0)[0]
    image[3, 5] = np.nan
    ax = draw(image)
    (drawn,) = ax.images
    assert np.mean(drawn.get_clim()) == pytest.approx(centre)
    assert unit in drawn.colorbar.ax.get_ylabel()
    assert ax.lines[0].get_xdata()[0] == 0
    assert drawn.get_array().mask.sum() == 1


def test_an_array_function_refuses_a_rate_that_its_signals_contradict():
    eeg = tf.datasets.make_seizure_epochs(2, random_state=0)
    with pytest.raises(ValueError, match="spectrogram was given sfreq=100"):
        tf.timefreq.spectrogram(eeg.data, sfreq=100)
