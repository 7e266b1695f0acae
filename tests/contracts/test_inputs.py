"""Bad and awkward input."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf

from .catalogue import (
    DISTRIBUTIONS,
    FEATURE_STEPS,
    GIVES,
    ON_EPOCHS,
    ON_IMAGES,
    ON_SIGNALS,
    SFREQ,
    SHARP,
    STEPS,
    allow_bad_signals,
    allow_one_channel,
    as_input,
    from_signals,
    labels,
    make,
    output,
    over,
    plain,
    signals,
    takes_images,
    use,
)

ACROSS = ("BandTangentSpace", "ConnectivityFeatures", "EvokedMatch", "LineFilters", "SpectralLines")
MIXES_CHANNELS = ("EuclideanAligner", "MSPCADenoiser", "ChannelPooler", "BandCovariance", *ACROSS)
BY_CHANNEL = [cls for cls in STEPS if cls.__name__ not in MIXES_CHANNELS]


def assert_close(result, expected, share=1e-9):
    assert_allclose(result, expected, rtol=share, atol=share * np.abs(expected).max())


@over(ON_EPOCHS)
@allow_bad_signals
def test_flat_channels_give_finite_values(cls):
    X = signals(n_channels=4)
    X[:, 1], X[:, 2] = 0, 0.1
    with np.errstate(all="raise", under="ignore"):
        assert np.isfinite(output(from_signals(cls), X)).all()


@over([cls for cls in STEPS if cls.__name__ not in MIXES_CHANNELS[1:]])
@allow_bad_signals
def test_flat_channels_leave_the_others_alone(cls):
    live = signals(n_channels=2)
    X = np.concatenate([live, np.zeros((6, 1, 256)), np.full((6, 1, 256), 0.1)], axis=1)
    with_flat = output(from_signals(cls), X).reshape(6, 4, -1)
    assert_close(with_flat[:, :2], output(from_signals(cls), live).reshape(6, 2, -1))


@over(DISTRIBUTIONS)
def test_flat_signals_give_images_of_zeros(cls):
    assert not output(make(cls), np.full((2, 100), 0.1)).any()


@over(ON_EPOCHS)
@pytest.mark.parametrize("value, word", [(np.nan, "NaN"), (-np.inf, "infinity")])
def test_missing_values_are_located(cls, value, word):
    X = as_input(cls, signals())
    fitted = make(cls).fit(X, labels(X))
    X[4, 2, ..., 7] = X[5, 0, ..., 3] = value
    for action in (lambda: use(fitted, X), lambda: make(cls).fit(X, labels(X))):
        with pytest.raises(ValueError, match=f"{word} in epoch 4, channel 2"):
            action()


@over(ON_SIGNALS)
def test_samples_too_large_for_float32_power_are_refused(cls):
    with pytest.raises(ValueError, match="epoch 0, channel 0.*Rescale"):
        output(make(cls), signals() * 1e30)


@over(DISTRIBUTIONS)
def test_an_offset_does_not_change_a_distribution(cls):
    X = signals()
    assert_close(output(make(cls), X + 1000 * X.std()), output(make(cls), X), 1e-5)


@over(ON_SIGNALS)
def test_integers_near_full_scale_equal_their_float_copy(cls):
    X = np.random.default_rng(0).integers(-32768, 32768, (4, 2, 40_000), dtype=np.int16)
    step = make(cls)
    if "n_freqs" in step.get_params():
        step.set_params(n_freqs=16)
    assert_array_equal(output(step, X), output(step, X.astype(float)))


@over(ON_EPOCHS)
def test_memory_layout_does_not_matter(cls, tmp_path):
    X = as_input(cls, signals())
    expected, original = output(make(cls), X), X.copy()
    np.save(tmp_path / "x.npy", X)
    for variant in (
        np.load(tmp_path / "x.npy", mmap_mode="r"),
        np.asfortranarray(X),
        np.repeat(X, 2, axis=-1)[..., ::2],
        X.astype(X.dtype.newbyteorder()),
        X.tolist(),
    ):
        assert_array_equal(output(make(cls), variant), expected)
        assert_array_equal(variant, original)
    assert_array_equal(X, original)


@allow_one_channel
@over(ON_SIGNALS)
def test_a_table_is_one_channel(cls):
    X = signals(n_channels=1)
    from_table = output(make(cls), pd.DataFrame(X[:, 0]))
    expected = output(make(cls), X)
    assert_array_equal(from_table, expected[:, 0] if GIVES.get(cls) == "signals" else expected)


@over(ON_EPOCHS)
@pytest.mark.parametrize("n_times", [*range(64, 70), 4097])
def test_awkward_lengths_work(cls, n_times):
    X = signals(n_times, n_epochs=4, n_channels=2)
    result = output(from_signals(cls), X)
    assert np.isfinite(result).all()
    if GIVES.get(cls) == "signals":
        assert result.shape == (4, 2, np.ceil(n_times * 0.75) if cls is tf.Resampler else n_times)


@over(ON_EPOCHS)
@pytest.mark.parametrize("size", [1, 2, 3])
def test_tiny_input_works_or_names_the_minimum(cls, size):
    X = np.random.default_rng(0).random((4, 2, size, size) if takes_images(cls) else (4, 2, size))
    try:
        assert np.isfinite(output(make(cls), X)).all()
    except ValueError as error:
        assert "minimum is" in str(error) or "raise n_freqs" in str(error)


@over(ON_EPOCHS)
def test_ragged_epochs_are_called_ragged(cls):
    X = as_input(cls, signals())
    ragged = [X[0], X[1][..., :-1]]
    for variant in (ragged, np.array([*ragged, None], dtype=object)[:2]):
        with pytest.raises(ValueError, match="ragged.*different lengths"):
            make(cls).fit(variant, [0, 1])


@over(ON_EPOCHS)
def test_a_changed_shape_names_both(cls):
    X = as_input(cls, signals())
    fitted, length = make(cls).fit(X, labels(X)), X.shape[-1]
    with pytest.raises(ValueError, match=f" {length} .*but got.* {length - 2} "):
        use(fitted, X[..., :-2])
    if cls.__name__ != "ChannelPooler":
        with pytest.raises(ValueError, match="3 channel.*but got 2 channel"):
            use(fitted, X[:, :2])


@over(ON_EPOCHS)
def test_the_wrong_kind_names_the_mend(cls):
    wrong = signals() if takes_images(cls) else np.ones((6, 3, 64, 64))
    with pytest.raises(ValueError, match="SpectrogramImage"):
        make(cls).fit(wrong, labels(wrong))
    with pytest.raises(ValueError, match="[Rr]eshape"):
        make(cls).fit(np.ones(256), labels(range(256)))


@over(ON_EPOCHS)
def test_use_before_fit_is_refused(cls):
    with pytest.raises(NotFittedError):
        use(make(cls), as_input(cls, signals()))


@over(DISTRIBUTIONS)
@pytest.mark.parametrize("n_freqs", [256, 75])
@pytest.mark.parametrize("freq", [10, 100])
def test_a_tone_peaks_in_its_row(cls, freq, n_freqs):
    tone = np.sin(2 * np.pi * freq * np.arange(512) / 256)
    image = output(cls(n_freqs=n_freqs, **SHARP.get(cls.__name__, {})), [tone])[0, 0]
    assert len(image) == n_freqs
    assert abs(image.sum(axis=1).argmax() - freq * 2 * n_freqs / 256) <= 1


@over(DISTRIBUTIONS)
@pytest.mark.parametrize("split", [False, True])
def test_any_image_step_follows_any_distribution(cls, split):
    images = make(cls, n_freqs=64).fit_transform(signals(128, n_epochs=2))
    if split:
        images = tf.BandSplitter(SFREQ).fit_transform(images)
    for follower in ON_IMAGES:
        if split and follower is tf.BandSplitter:
            continue
        step = make(follower)
        if follower is tf.BaselineCorrector:
            if cls is tf.SpectrogramImage:
                continue  # its gray levels are no power
            step.set_params(baseline=(None, None), frame_rate=None)
        assert np.isfinite(output(step, images)).all()


@over(FEATURE_STEPS)
def test_features_are_float64_with_unique_names(cls):
    before = [tf.SpectrogramImage(), tf.BandSplitter(SFREQ)] if takes_images(cls) else []
    chain = make_pipeline(*before, make(cls))
    table = output(chain, signals())
    names = chain.get_feature_names_out(["C3", "Cz", "C4"])
    assert table.dtype == np.float64
    assert len(set(names)) == len(names) == table.shape[1]
    if cls in BY_CHANNEL:
        assert names[0].startswith("C3__delta__" if before else "C3__")


@over([cls for cls in FEATURE_STEPS if cls in BY_CHANNEL])
def test_only_the_named_columns_move(cls):
    step = make(cls, **({"n_jobs": 2} if "n_jobs" in make(cls).get_params() else {}))
    X, prefix = as_input(cls, signals()), "ch1__"
    changed = X.copy()
    if takes_images(cls):
        splitter = tf.BandSplitter(SFREQ).fit(X)
        X, prefix = splitter.transform(tf.GrayImage("db").fit_transform(X)), "ch1__alpha__"
        changed = X.copy()
        changed["alpha"][:, 1, 2] = 0
    else:
        changed[:, 1] += 5 * np.sin(2 * np.pi * 10 * np.arange(256) / SFREQ)
    step.fit(X, labels(X))
    moved = step.get_feature_names_out()[(step.transform(changed) != step.transform(X)).any(axis=0)]
    assert len(moved) and all(name.startswith("ch1__") for name in moved)
    # A band's share of the whole moves with the other bands.
    assert all(name.startswith(prefix) or name.endswith("band_share") for name in moved)


@over(ON_EPOCHS)
def test_batches_and_threads_do_not_matter(cls):
    X = as_input(cls, signals())
    fitted = make(cls).fit(X, labels(X))
    together = plain(use(fitted, X))
    assert_close(np.concatenate([plain(use(fitted, X[[i]])) for i in range(6)]), together, 1e-12)
    if "n_jobs" in fitted.get_params():
        assert_array_equal(output(clone(fitted).set_params(n_jobs=2), X), together)


def test_every_step_gives_the_same_in_a_new_process(tmp_path):
    X = signals()
    fitted = [from_signals(cls).fit(X, labels(X)) for cls in ON_EPOCHS]
    path = tmp_path / "steps.pickle"
    path.write_bytes(pickle.dumps((fitted, X)))
    program = (
        "import pathlib, pickle, sys; path = pathlib.Path(sys.argv[1]);"
        "steps, X = pickle.loads(path.read_bytes());"
        "methods = [getattr(s, 'predict_proba', None) or getattr(s, 'predict', None) or s.transform"
        " for s in steps];"
        "path.write_bytes(pickle.dumps([method(X) for method in methods]))"
    )
    subprocess.run([sys.executable, "-c", program, path], check=True)
    for step, result in zip(fitted, pickle.loads(path.read_bytes()), strict=True):
        assert_array_equal(result, use(step, X))


@over(DISTRIBUTIONS)
def test_an_output_beyond_memory_is_refused_with_its_size(cls):
    X = np.broadcast_to(0.0, (10**6, 64, 4097))
    with pytest.raises(ValueError, match=r"[\d,.]+ GB.*PerEpoch.*time_step.*n_freqs"):
        make(cls).fit_transform(X)
    with pytest.raises(ValueError, match="GB"):
        make(cls, n_freqs=10**10).fit(signals())
