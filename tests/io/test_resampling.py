import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_tfeeg.io import read_epochs
from sklearn_tfeeg.io._plan import EpochPlan
from sklearn_tfeeg.io._resampling import Resampling

from .files import write_edf


def wave(times):
    return 300 + 100 * np.sin(2 * np.pi * 7.3 * times) + 50 * np.cos(2 * np.pi * 31.1 * times)


@pytest.fixture
def study(tmp_path):
    for rate in (250, 256):
        signal = wave(np.arange(10 * rate) / rate)
        write_edf(tmp_path / f"{rate}.edf", [signal], rate, annotations=[(1.5, 7, "task")])
    return tmp_path


@pytest.mark.parametrize("rate", [100, 250, 256, 512])
def test_epochs_equal_the_wave_at_the_new_rate_up_to_their_edges(study, rate):
    eeg = read_epochs(study, duration=1, labels="task", resample=rate)
    assert (eeg.sfreq, eeg.data.shape) == (rate, (14, 1, rate))
    assert_allclose(eeg.onsets, np.tile(np.arange(7) + 1.5, 2))
    assert_allclose(eeg.data[:, 0], wave(eeg.onsets[:, None] + np.arange(rate) / rate), atol=0.5)


def test_another_process_reads_the_same(study):
    for file, epochs in EpochPlan(study, duration=2, resample=128).by_file().items():
        assert_allclose(
            *(next(one.blocks(file)) for one in (epochs, pickle.loads(pickle.dumps(epochs))))
        )


def test_mixed_rates_advise_the_option_and_a_missing_band_warns(study):
    with pytest.raises(ValueError, match=r"resample= \(--resample\), such as 250"):
        read_epochs(study)
    for wrong in (0, "fast", 1e9):
        with pytest.raises(ValueError, match="resample"):
            read_epochs(study, resample=wrong)
    write_edf(study / "slow.edf", [wave(np.arange(1000) / 100)], 100)
    with pytest.warns(UserWarning, match="slow.edf.*nothing above 50 Hz"):
        read_epochs(study, resample=250, events=False)


def test_no_filter_reaches_across_a_break_or_spreads_a_missing_sample():
    signal = np.repeat([[5.0, -70.0]], 500, axis=1)
    signal[0, 750] = np.nan
    resampling = Resampling(np.array([[0, 0, 500], [750, 500, 500]]), 250, 100, False)
    assert resampling.stretches.tolist() == [[0, 0, 200], [300, 200, 200]]
    expected = np.repeat([[5.0, -70.0]], 200, axis=1)
    expected[0, 300] = np.nan
    assert_allclose(resampling.read(lambda a, b: signal[:, a:b], 150, 390), expected[:, 150:390])


def test_stored_epochs_keep_one_length_and_their_labels(tmp_path, rng):
    labels = rng.integers(2, size=200)
    X = rng.normal(size=(200, 2, 75)) + 100 * labels[:, None, None]
    np.savez(tmp_path / "a.npz", X=X, y=labels, sfreq=250)
    for options in ({}, {"labels": [0, 1]}):
        eeg = read_epochs(tmp_path / "a.npz", resample=256, **options)
        assert (eeg.data.shape, eeg.target.tolist()) == ((200, 2, 77), labels.tolist())
        assert_allclose(
            eeg.data, np.broadcast_to(100 * labels[:, None, None], (200, 2, 77)), atol=9
        )
