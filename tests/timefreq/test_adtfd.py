import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_tfeeg import datasets
from sklearn_tfeeg.timefreq import adtfd
from tests.reference import timefreq as reference

TIMES = np.arange(256) / 32
CHIRP_AND_TONE = np.cos(2 * np.pi * (2 * TIMES + TIMES**2 / 2)) + np.cos(2 * np.pi * 13 * TIMES)


def test_values_that_match_the_authors_program():
    rows = [96, 152, 208]
    assert_allclose(reference.wvd(CHIRP_AND_TONE)[rows, 128], [251.46, 41.10, 251.80], atol=0.005)
    image = adtfd(CHIRP_AND_TONE)
    assert_allclose(image[rows, 128], [13.693, 0.000, 16.591], atol=0.001)
    assert image.sum(dtype=float) == pytest.approx(34492, abs=1)


@pytest.mark.parametrize("index", [0, 150, 250, 399])
def test_real_epochs_match_the_literal_form(real_data, index):
    epoch = datasets.load_neonatal(real_data("neonatal")).data[index]
    assert reference.relative_error(adtfd(epoch), reference.adtfd(epoch)) < 1e-3


@pytest.mark.parametrize(
    "n_times, options",
    [
        (67, {}),
        (100, {"n_freqs": 45, "kernel_size": 9, "a": 2, "b": 5, "clip": False}),
        (130, {"n_freqs": 64, "presmooth": None, "kernel_size": 33}),
        (200, {"n_freqs": 30, "presmooth": 0.1, "kernel_size": 129}),
        pytest.param(1000, {"n_freqs": 500}, id="tiled along both axes"),
    ],
)
def test_other_sizes_match_the_literal_form(rng, n_times, options):
    x = rng.normal(size=n_times)
    expected = reference.adtfd(x, n_angles=5, **options)
    assert reference.relative_error(adtfd(x, n_angles=5, **options), expected) < 1e-3


def test_directions_follow_tone_chirp_and_spike():
    image, directions = adtfd(CHIRP_AND_TONE, return_directions=True)
    assert_array_equal(image, adtfd(CHIRP_AND_TONE))
    assert directions[208, 128] == 0
    # The chirp climbs half a row each column.
    assert directions[96, 128] == pytest.approx(np.pi - np.arctan(0.5), abs=np.pi / 60)
    _, directions = adtfd(np.arange(256) == 128, return_directions=True)
    assert directions[128, 128] == pytest.approx(np.pi / 2)


def test_time_step_keeps_columns_of_the_full_image():
    assert_array_equal(adtfd(CHIRP_AND_TONE, time_step=5), adtfd(CHIRP_AND_TONE)[:, ::5])


def test_a_kernel_needs_a_centre_and_must_fit_in_memory():
    with pytest.raises(ValueError, match="kernel_size must be odd"):
        adtfd(CHIRP_AND_TONE, kernel_size=64)
    with pytest.raises(ValueError, match="GB.*Lower kernel_size or n_angles"):
        adtfd(CHIRP_AND_TONE, n_angles=10**8)
