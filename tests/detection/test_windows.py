import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_tfeeg.detection._windows import WindowCutter


@pytest.mark.parametrize("sfreq, duration, step", [(32, 4, 1), (173.61, 2, 0.3), (100, 1, 1)])
def test_windows_start_on_the_clock_however_the_samples_arrive(rng, sfreq, duration, step):
    samples = np.arange(3000.0)[None]
    cutter = WindowCutter(sfreq, duration, step, 1)
    cut = [cutter.feed(part) for part in np.split(samples, np.sort(rng.choice(3000, 99)), axis=1)]
    windows = np.concatenate([signals for _, signals in cut])[:, 0]
    starts = np.rint(np.arange(200) * (step * sfreq))
    starts = starts[starts + round(duration * sfreq) <= 3000]
    assert [number for numbers, _ in cut for number in numbers] == list(range(len(starts)))
    assert_array_equal(windows, starts[:, None] + np.arange(round(duration * sfreq)))
