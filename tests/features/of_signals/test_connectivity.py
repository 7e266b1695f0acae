import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_tfeeg import ConnectivityFeatures
from sklearn_tfeeg.features import connectivity_features
from tests.reference import connectivity as reference

BANDS = {"slow": (0, 4), "alpha": (8, 12), "rest": (30, np.inf)}


def mixed(rng, n_times):
    return rng.normal(size=(4, 4)) @ rng.normal(size=(2, 4, n_times)).cumsum(axis=-1)


@pytest.mark.parametrize("n_times", [256, 301])
def test_the_literal_form(rng, n_times):
    X = mixed(rng, n_times)
    expected = [reference.connectivity(epoch, 128, BANDS.values()) for epoch in X]
    assert_allclose(connectivity_features(X, sfreq=128, bands=BANDS), expected, atol=1e-9)


def test_mne_connectivity_agrees_on_the_same_analytic_signals(rng):
    pytest.importorskip("mne_connectivity")
    X = mixed(rng, 256)
    theirs = reference.by_mne_connectivity(reference.band_signals(X, 128, BANDS.values()), 128)
    assert_allclose(connectivity_features(X, sfreq=128, bands=BANDS), theirs, atol=1e-9)


def test_mne_connectivitys_wavelets_agree_on_a_narrow_rhythm(rng):
    peer = pytest.importorskip("mne_connectivity")
    a, b = reference.band_signals(rng.normal(size=(2, 4096)), 128, [(9.5, 10.5)])[:, 0]
    X, pairs = np.real([[a, a * np.exp(0.6j) + b, b]]), np.triu_indices(3, 1)
    theirs = peer.spectral_connectivity_time(
        X, [10.0], ["plv", "wpli", "coh"], indices=pairs, sfreq=128, n_cycles=3, verbose=False
    )
    ours = connectivity_features(X, sfreq=128, bands={"alpha": (8, 12)})
    assert_allclose(ours[..., :3], np.stack([one.get_data() for one in theirs], -1), atol=0.02)


def test_a_lagged_rhythm_moves_the_columns_of_its_name(rng):
    X, phase = rng.normal(size=(1, 3, 2048)), 2 * np.pi * 10 * np.arange(2048) / 128
    X[0, [0, 2]] += 3 * np.sin([phase, phase + 1])
    step = ConnectivityFeatures(128, ["wpli", "plv"])
    row = step.fit_transform(X)[0]
    names = step.get_feature_names_out(["C3", "Cz", "C4"])
    assert names[row > 0.9].tolist() == ["C3~C4__alpha__wpli", "C3~C4__alpha__plv"]


def test_a_shared_drift_does_not_couple_the_fast_bands(rng):
    X = rng.normal(size=(2, 2048)) + np.linspace(0, 500, 2048)
    assert np.abs(connectivity_features(X, sfreq=128)[:, 2:]).max() < 0.3


def test_flat_and_copied_channels(rng):
    x = rng.normal(size=500)
    found = connectivity_features([x, x, 5 - 0.3 * x, 0 * x, 0 * x + 0.1], sfreq=128)
    is_flat = np.triu_indices(5, 1)[1] > 2
    assert not found[is_flat].any()
    assert_allclose(found[~is_flat], np.tile([1, 0, 1, 1, 0], (3, 5, 1)), atol=1e-9)


def test_empty_bands_and_constant_envelopes_give_zero():
    x = np.cos(2 * np.pi * 10 * (np.arange(256) + 0.5) / 128)
    expected = np.zeros((1, 5, 5))
    expected[0, 2] = 1, 0, 1, 0, 0
    assert_allclose(connectivity_features([x, x], sfreq=128), expected, atol=1e-9)


def test_each_channels_unit_and_offset_do_not_matter(rng):
    X = mixed(rng, 256)
    changed = (X + 1000) * np.array([1e-200, 1e-6, 1, 1e6])[:, None]
    assert_allclose(*(connectivity_features(x, sfreq=128) for x in (changed, X)), atol=1e-8)


@pytest.mark.parametrize("sfreq, n_times, n_bands", [(32, 256, 4), (32, 8, 4), (1000, 50, 5)])
def test_default_bands_at_low_rates_and_on_short_epochs(rng, sfreq, n_times, n_bands):
    X = mixed(rng, n_times)
    found = connectivity_features(X, sfreq=sfreq)
    assert found.shape == (2, 6, n_bands, 5)
    assert (np.abs(found) <= 1).all() and found.all()
    assert_array_equal(connectivity_features(X[1], sfreq=sfreq), found[1])


def test_one_channel(rng):
    X = rng.normal(size=(3, 1, 128))
    with pytest.raises(ValueError, match="pairs of channels"):
        connectivity_features(X, sfreq=128)
    with pytest.warns(UserWarning, match="one channel gives no columns"):
        assert ConnectivityFeatures(128).fit_transform(X).shape == (3, 0)
