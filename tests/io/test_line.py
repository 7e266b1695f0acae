"""Simulated clocks, whose rate and losses are known."""

import numpy as np
import pytest

from sklearn_tfeeg.io.formats._line import fit_line

N = 6000
ROWS = np.arange(N)


def by_packet(lateness):
    return np.resize(lateness, N // 12).repeat(12)


def stalls(rng):
    """Every 2 s nothing arrives for 0.3 s, and then all that was held up."""
    return np.maximum(0.3 - (ROWS + 256) % 512 / 256, 0) + by_packet(rng.uniform(0, 0.01, N))


LATENESS = {
    "sawtooth": lambda rng: by_packet([0.012, 0.01, 0.008, 0.006, 0.004, 0.002, 0.001, 0]),
    "slow sawtooth": lambda rng: by_packet(np.arange(12, -1, -1) / 1000),
    "packets": lambda rng: by_packet(rng.exponential(0.01, N)),
    "wide": lambda rng: by_packet(rng.uniform(-0.05, 0.05, N)),
    "each sample": lambda rng: rng.normal(0, 0.01, N),
    "shared": lambda rng: (11 - ROWS % 12) / 256 + by_packet(rng.uniform(0, 0.01, N)),
    "bursts": lambda rng: (119 - ROWS % 120) / 256,
    "one late packet": lambda rng: 0.5 * (ROWS // 12 == 200) + rng.uniform(0, 0.003, N),
    "stalls": stalls,
}


@pytest.mark.parametrize("name", LATENESS)
@pytest.mark.parametrize("pause", [0, 0.4, 3, 900, -60])
def test_only_what_stays_off_the_line_is_a_gap(rng, name, pause):
    stamps = 1.6e9 + ROWS / 256 + LATENESS[name](rng) + pause * (ROWS >= 3600)
    line = fit_line(stamps.round(3))
    assert 1 / line.period == pytest.approx(256, rel=2e-3)
    assert line.losses == pytest.approx({3600: max(pause, 0) * 256} if pause else {}, 2e-3, 12)


@pytest.mark.parametrize("sfreq, digits", [(256, 3), (500, 3), (173.61, 6), (2048, 9)])
def test_an_exact_clock_shows_each_lost_sample(sfreq, digits):
    ticks = np.delete(ROWS, [100, 2000, 2001, 2002])
    line = fit_line((ticks / sfreq).round(digits))
    assert line.losses == {100: 1, 1999: 3} and line.is_even
    assert 1 / line.period == pytest.approx(sfreq, rel=1e-5)


@pytest.mark.parametrize("pause", [0.5, 1, 20])
@pytest.mark.parametrize("jitter", [0, 0.01])
def test_a_pause_after_every_trial_does_not_tilt_the_line(rng, pause, jitter):
    line = fit_line(ROWS / 250 + pause * (ROWS // 600) + by_packet(rng.uniform(0, jitter, N)))
    assert list(line.losses) == list(range(600, N, 600))
    assert 1 / line.period == pytest.approx(250, rel=2e-3)


def test_whole_seconds_give_the_rate():
    line = fit_line((ROWS + 77) // 256 * 1.0)
    assert (1 / line.period, line.losses) == (pytest.approx(256), {})


def test_stamps_may_stray_by_almost_a_tenth_of_a_second(rng):
    for lateness in (rng.uniform(-0.09, 0.09, N), np.linspace(0.08, -0.08, 25)):
        line = fit_line(ROWS / 256 + by_packet(lateness))
        assert (1 / line.period, line.losses) == (pytest.approx(256, rel=2e-3), {})


def test_one_late_packet_of_an_exact_clock_is_no_gap():
    assert fit_line(ROWS / 256 + 0.5 * (ROWS // 12 == 200)).losses == {}
