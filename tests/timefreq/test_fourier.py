"""The hand-written Fourier transform, and SciPy's in its place when it does not compile."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from scipy import fft

from sklearn_tfeeg import timefreq
from sklearn_tfeeg.timefreq._fourier import _fallback
from sklearn_tfeeg.timefreq._fourier._butterflies import inverse_fft
from sklearn_tfeeg.timefreq._fourier._fft import LANES, fast_lengths, plan_fft
from tests.reference.timefreq import relative_error


@numba.njit(boundscheck=True)
def transform(rows, passes, roots):
    inverse_fft(rows, passes, roots)


def test_every_length_equals_scipys_transform(rng):
    for length in [*fast_lengths(1, 1100), 2880, 3**8, 2**14]:
        rows = rng.normal(size=(length, 2 * LANES)).astype(np.float32)
        expected = fft.ifft(rows[:, :LANES] + 1j * rows[:, LANES:].astype(float), axis=0) * length
        places, passes, roots = plan_fft(length)
        transform(rows, passes, roots)
        found = rows[places, :LANES] + 1j * rows[places, LANES:]
        assert np.linalg.norm(found - expected) < 5e-7 * np.linalg.norm(expected), length


def test_steps_check_bounds_when_numba_does():
    with pytest.raises(IndexError, match="out of bounds"):
        transform(np.zeros((63, 2 * LANES), np.float32), *plan_fft(64)[1:])


@pytest.mark.parametrize("time_step", [1, 3, 4])
@pytest.mark.parametrize(
    "name, n_times, options, tolerance",
    [
        ("adtfd", 150, {"n_angles": 6, "n_freqs": 70}, 1e-3),
        ("adtfd", 400, {"n_angles": 3, "sfreq": 100, "max_freq": 9, "clip": False}, 1e-3),
        ("spectrogram", 300, {"scale": "power"}, 1e-5),
        ("scalogram", 3000, {"n_freqs": 20}, 1e-5),
        ("multitaper", 300, {"n_freqs": 20}, 1e-5),
        # Rounding can move a coefficient into the next cell.
        ("reassigned_spectrogram", 300, {}, 1e-2),
        ("synchrosqueezed_stft", 300, {"sfreq": 100, "max_freq": 30}, 1e-2),
        ("synchrosqueezed_cwt", 300, {}, 1e-2),
    ],
)
def test_scipy_gives_the_same_images(
    rng, monkeypatch, name, n_times, options, tolerance, time_step
):
    function, x = getattr(timefreq, name), rng.normal(size=(2, n_times))
    compiled = function(x, time_step=time_step, **options)
    monkeypatch.setattr(_fallback, "_failures", ["as if it had failed"])
    by_scipy = function(x, time_step=time_step, **options)
    assert by_scipy.dtype == compiled.dtype
    assert 0 < relative_error(by_scipy, compiled) < tolerance


def test_scipy_gives_the_same_directions(rng, monkeypatch):
    x, options = rng.normal(size=150), {"n_angles": 6, "return_directions": True}
    _, compiled = timefreq.adtfd(x, **options)
    monkeypatch.setattr(_fallback, "_failures", ["as if it had failed"])
    assert np.mean(timefreq.adtfd(x, **options)[1] == compiled) > 0.99


PROGRAM = """
import sys, warnings
import numpy as np
from sklearn_tfeeg import timefreq
{damage}
x = np.cos(np.arange(100.0))
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    np.savez(sys.argv[1], timefreq.scalogram(x), timefreq.adtfd(x, n_angles=4))
print(*(warning.message for warning in caught), sep="\\n")
"""


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param("import numba.extending; del numba.extending.intrinsic", id="on import"),
        pytest.param("from llvmlite import ir; del ir.IRBuilder.shuffle_vector", id="on compiling"),
    ],
)
def test_a_numba_that_cannot_compile_it_gives_one_warning_and_the_images(tmp_path, damage):
    command = [sys.executable, "-c", PROGRAM.format(damage=damage), tmp_path / "images.npz"]
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.count("cannot compile the Fourier transforms") == 1
    x = np.cos(np.arange(100.0))
    with np.load(tmp_path / "images.npz") as images:
        assert relative_error(images["arr_0"], timefreq.scalogram(x)) < 1e-5
        assert relative_error(images["arr_1"], timefreq.adtfd(x, n_angles=4)) < 1e-3


def test_a_lack_of_memory_is_not_blamed_on_numba():
    def compiled():
        raise MemoryError

    with pytest.raises(MemoryError):
        _fallback.compiled_or_scipy(compiled, lambda: None)
    assert not _fallback._failures
