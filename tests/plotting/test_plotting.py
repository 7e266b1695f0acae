import numpy as np
import pytest
from numpy.testing import assert_allclose

import sklearn_tfeeg as tf
from sklearn_tfeeg import plotting
from sklearn_tfeeg.timefreq._named import TITLES

matplotlib = pytest.importorskip("matplotlib")
matplotlib.use("agg")
pyplot = pytest.importorskip("matplotlib.pyplot")
TONE = np.sin(2 * np.pi * 10 * np.arange(256) / 64)


@pytest.fixture(autouse=True)
def draw_and_close():
    yield
    for number in pyplot.get_fignums():
        pyplot.figure(number).canvas.draw()
    pyplot.close("all")


def texts(labels):
    return [label.get_text() for label in labels]


@pytest.mark.parametrize("scale", ["linear", "root", "db"])
def test_an_image_lies_in_seconds_and_hertz(scale):
    image = tf.SpectrogramImage(scale="power").fit_transform([TONE])
    (drawn,) = (ax := plotting.plot_image(image, 64, signal=TONE, start=10, scale=scale)).images
    left, right, bottom, top = drawn.get_extent()
    row = drawn.get_array()[:, 32].argmax()
    assert bottom + (row + 0.5) * (top - bottom) / 256 == pytest.approx(10)
    assert (left, right) == pytest.approx((10, 14), abs=0.04)
    assert_allclose(ax.child_axes[0].lines[0].get_ydata(), TONE)


def brightest_hertz(ax):
    (drawn,) = ax.images
    bottom, top = drawn.get_extent()[2:]
    profile = drawn.get_array().sum(axis=1)
    return bottom + (profile.argmax() + 0.5) * (top - bottom) / len(profile)


def test_a_band_is_drawn_at_its_own_hertz():
    step = tf.ReassignedSpectrogram(sfreq=64, max_freq=11)
    image = step.fit_transform([TONE])
    bands = tf.BandSplitter(64).fit_transform(tf.ReassignedSpectrogram().fit_transform([TONE]))
    for band in (image, image[0], bands[["alpha"]]):
        assert brightest_hertz(plotting.plot_image(band, 64)) == pytest.approx(10)
    cropped = tf.timefreq.reassigned_spectrogram(TONE, sfreq=64, max_freq=11)
    assert brightest_hertz(plotting.plot_ridges(cropped, 64, n_freqs=256)) == pytest.approx(10)
    for ax in plotting.plot_distributions(TONE, 64, ["embd", step]):
        assert brightest_hertz(ax) == pytest.approx(10)
        assert ax.get_ylim()[1] == pytest.approx(32, abs=0.1)
    ax = plotting.plot_band_edges(64, ax=plotting.plot_ridges(image, 64, n_components=1))
    assert np.median(ax.lines[0].get_ydata()) == 10 == pytest.approx(brightest_hertz(ax))
    assert ax.get_ylim()[1] == pytest.approx(11, abs=0.1)
    assert texts(ax.texts) == ["delta", "theta", "alpha"]
    with pytest.raises(ValueError, match=r"bands. Pick one.*\[\['delta'\]\]"):
        plotting.plot_image(bands, 64)
    with pytest.raises(ValueError, match="2 channels.*one channel"):
        plotting.plot_image(step.fit_transform([[TONE, TONE]]), 64)


def test_a_colour_bar_spans_the_values_shown():
    image = np.array([[1.0, 100], [10, 10]])
    assert plotting.plot_image(image, 64).images[0].colorbar is None
    bar = plotting.plot_image(image, 64, scale="db", colorbar=True).images[0].colorbar
    assert bar.ax.get_ylim() == pytest.approx((-20, 0)) and "dB" in bar.ax.get_ylabel()


@pytest.mark.parametrize("name", TITLES)
def test_every_named_distribution_draws_a_tone_at_its_hertz(name):
    (ax,) = plotting.plot_distributions(TONE, 64, name, scale="linear")
    # A multitaper's peak is a plateau.
    assert brightest_hertz(ax) == pytest.approx(10, abs=2 if name == "multitaper" else 0.3)


def test_distributions_fill_the_axes_given():
    axes = pyplot.subplots(1, 2)[1]
    plotting.plot_distributions(TONE, 64, ["wvd", tf.HilbertSpectrum()], ax=axes)
    assert [ax.get_title() for ax in axes] == ["WVD", "HilbertSpectrum"]
    assert len(pyplot.get_fignums()) == 1
    with pytest.raises(ValueError, match="ax must hold 4 axes"):
        plotting.plot_distributions(TONE, 64, ax=axes)


def test_the_colour_bar_stays_in_percent_under_new_limits():
    power = tf.timefreq.scalogram(TONE, sfreq=64, freqs=[8, 10, 12])
    ax = plotting.plot_image(tf.images.correct_baseline(power, baseline=(0, 1), mode="percent"))
    ax.images[0].set_clim(-0.5, 0.5)
    bar = ax.images[0].colorbar
    labels = [float(text) for text in texts(bar.ax.get_yticklabels())]
    assert_allclose(labels, 100 * bar.get_ticks(), atol=1e-9)


def test_ridges_and_band_edges_lie_over_one_image():
    image = tf.timefreq.quadratic_tfd(TONE, kernel="embd")
    ax = plotting.plot_ridges(image, 64, n_components=1, ax=plotting.plot_image(image, 64))
    plotting.plot_band_edges(64, ax=ax)
    ridge, *edges = ax.lines
    assert len(ax.images) == 1 and np.median(ridge.get_ydata()) == 10
    assert {edge.get_ydata()[0] for edge in edges} == {4, 8, 12, 30}


def test_modes_are_named_with_their_shares():
    ax = plotting.plot_modes([2 * TONE, TONE, 0 * TONE, 0 * TONE], 64)
    assert texts(ax.get_yticklabels()) == ["signal", "mode 1 (80%)", "mode 2 (20%)", "residue (0%)"]


def test_before_and_after_share_one_scale():
    ax = plotting.plot_denoising([TONE, TONE], [TONE / 2, TONE], 64, ch_names=["$A^$", "C4"])
    assert_allclose([np.ptp(line.get_ydata()) for line in ax.lines], [2, 2, 1, 2])


def test_the_ranking_shows_the_first_choice_on_top(rng):
    X = rng.normal(size=(200, 4))
    selector = tf.MRMRSelector(2).fit(X, 2 * X[:, 3] + X[:, 1] > 0)
    ax = plotting.plot_ranking(selector, list("abcd"))
    assert texts(ax.get_yticklabels()) == ["d", "b"] and ax.yaxis_inverted()
    assert_allclose([bar.get_width() for bar in ax.patches], selector.relevance_[[3, 1]])


def test_a_batch_is_refused():
    with pytest.raises(ValueError, match="one image.*Pick one"):
        plotting.plot_image(np.ones((2, 1, 8, 8)), 64)


def test_importances_are_drawn_by_channel_band_and_measure():
    eeg = tf.datasets.make_seizure_epochs(20, n_channels=2, random_state=0)
    model = tf.TFClassifier(eeg.sfreq).fit(eeg.data, eeg.target)
    channels, bands, _ = plotting.plot_importances(model, ch_names=["C3", "C4"], n_bars=4)
    assert sum(bar.get_width() for bar in channels.patches) == pytest.approx(1)
    assert texts(bands.get_yticklabels()) == [*model.importances("band")][:4]


def test_each_expert_gets_its_channels_and_its_place():
    X, y = np.random.default_rng(0).normal(size=(60, 3, 64)), np.arange(60) % 2
    X[y == 1, 1, 20:28] += 2
    model = tf.TFClassifier(64, experts=["evoked", "lines"]).fit(X, y)
    axes = tf.plotting.plot_experts(model, ch_names=["C3", "Pz", "C4"])
    assert axes[0, 1].get_title().startswith("evoked")
    assert axes[0, 1].get_yticklabels()[0].get_text() == "Pz"
    times, shares = axes[1, 1].lines[0].get_data()
    assert 20 / 64 < times[np.argmax(shares)] < 28 / 64
