"""The start time of epochs travels with them."""

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg._core.mne import from_mne
from sklearn_tfeeg._core.recording import Recording, detach

mne = pytest.importorskip("mne")


def epochs(tmin):
    data = np.random.default_rng(0).normal(0, 1e-5, (30, 2, 128))
    info = mne.create_info(["C3", "C4"], 64, "eeg")
    return mne.EpochsArray(data, info, tmin=tmin, verbose="error")


@pytest.mark.parametrize("part", [slice(None, 9), slice(16, None), slice(-8, None, 2)])
def test_a_slice_starts_at_its_first_sample(part):
    given = epochs(-0.5)
    assert detach(from_mne(given)[..., part])[1].tmin == pytest.approx(given.times[part][0])


def test_a_start_that_is_not_known_is_forgotten():
    early, late = from_mne(epochs(-0.5)), from_mne(epochs(0))
    assert detach(early[..., ::-1])[1].tmin is None
    assert detach(np.concatenate([early, late]))[1] == Recording(("C3", "C4"), 64)


@pytest.mark.parametrize(
    "model",
    [
        tf.TFClassifier(64),
        tf.recipes.tf_classifier(64),
        tf.recipes.fourier_tree(64),
        make_pipeline(tf.BandpassFilter(64), tf.TimeFeatures(), LogisticRegression()),
    ],
)
def test_another_start_warns_once(model):
    model.fit(epochs(-0.5), np.arange(30) % 2)
    with pytest.warns(UserWarning, match=r"start at 0 s.*tmin=-0\.5") as caught:
        model.predict(epochs(0))
    assert len(caught) == 1
    mended = epochs(0).shift_time(-0.5, relative=False)
    assert model.predict(mended).tolist() == model.predict(mended.get_data()).tolist()


def test_a_model_of_epochs_is_saved_in_volts(tmp_path):
    model = tf.TFClassifier(64).fit(epochs(-0.5), np.arange(30) % 2)
    tf.io.save_model(model, tmp_path / "m.tfeeg")
    assert tf.io.load_model(tmp_path / "m.tfeeg").info_.unit == "V"


@pytest.mark.parametrize("wrap", [lambda chain: chain, tf.PerEpoch])
@pytest.mark.parametrize("before", [[], [tf.BandpassFilter(64)], [tf.Resampler(64, 32)]])
def test_plain_signals_start_as_those_of_fit(before, wrap):
    given, steps = epochs(-0.5), [*before, tf.Scalogram(freqs=[10])]
    images = wrap(make_pipeline(*steps)).fit(given).transform(given.get_data())
    assert detach(images)[1].times(images.shape[-1])[0] == -0.5
    corrected = wrap(make_pipeline(*steps, tf.BaselineCorrector((None, 0.25)))).fit(given)
    np.testing.assert_array_equal(corrected.transform(given.get_data()), corrected.transform(given))


def test_plain_signals_keep_that_start_through_the_aligner():
    steps = tf.EuclideanAligner(), tf.Scalogram(freqs=[10]), tf.BaselineCorrector()
    chain = make_pipeline(*steps).fit(given := epochs(-0.5))
    np.testing.assert_array_equal(chain.transform(given.get_data()), chain.transform(given))


def test_the_fitted_start_does_not_stand_in_for_another():
    chain = make_pipeline(tf.Scalogram(freqs=[10]), tf.BaselineCorrector()).fit(epochs(-0.5))
    with pytest.warns(UserWarning, match="start at -1 s"), pytest.raises(ValueError, match="alike"):
        chain.transform(epochs(-1))
