"""The features of `TFClassifier`: public steps, set up from the rate and the epoch's length."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.fft import next_fast_len
from sklearn.pipeline import make_pipeline

from .._base import FeatureStep, with_channel_axis
from .._inputs import as_signals
from .._params import check_choices, check_sfreq, refuse
from .._recording import Recording
from .._rhythms import BandEdges
from ..compose._chain import fit_to_shape, run
from ..features import AmplitudeStats, BandCovariance, BandStats, SegmentMeans
from ..features._menu import Names
from ..images import BandSplitter
from ..timefreq import SpectrogramImage

FAMILIES = ("bands", "amplitude", "waveform", "covariance")
_SHORTEST_WINDOW = 8


def _named(edges: list[float]) -> BandEdges:
    return {
        f"{low:.3g}-{high:.3g}Hz".replace("e+", "e"): (low, high) for low, high in pairwise(edges)
    }


def half_octaves(sfreq: float, resolution: float) -> BandEdges:
    """Bands with edges at powers of √2 Hz, joined where they are thinner than `resolution`."""
    edges = [0.0]
    for step in range(math.floor(2 * math.log2(resolution)), math.ceil(2 * math.log2(sfreq))):
        edge = 2 ** (step / 2)
        if edges[-1] + resolution <= edge <= min(sfreq / 2.2, sfreq / 2 - resolution):
            edges.append(edge)
    return _named([*edges, sfreq / 2])


def window_lengths(sfreq: float, n_times: int) -> list[int]:
    """Half a second, 2 s and 8 s; less where the epoch is short."""
    shortest = max(min(sfreq / 2, n_times / 2), _SHORTEST_WINDOW)
    lengths = {min(round(shortest * factor), n_times) for factor in (1, 4, 16)}
    return sorted(length for length in lengths if length >= _SHORTEST_WINDOW)


class FeatureBank(FeatureStep):
    """Joins the families of features; see `TFClassifier`."""

    def __init__(self, sfreq: float, features: Names = None) -> None:
        self.sfreq = sfreq
        self.features = features

    def _steps(self, n_channels: int, n_times: int) -> Iterator[tuple[str, Any]]:
        """Yield each step, with the ending that tells its columns from the others'."""
        sfreq, families = (
            check_sfreq(self.sfreq),
            check_choices("features", self.features, FAMILIES),
        )
        for length in window_lengths(sfreq, n_times) if "bands" in families else ():
            n_freqs = next_fast_len(-(-length // 2), real=True)
            images = SpectrogramImage(
                length, window="hann", scale="power", n_freqs=n_freqs, time_step=length // 4
            )
            bands = BandSplitter(sfreq, half_octaves(sfreq, sfreq / length))
            yield f"_{length / sfreq:.4g}s", make_pipeline(images, bands, BandStats(sfreq))
        if "amplitude" in families:
            yield "", AmplitudeStats(min(2, n_times - 2))
        if "waveform" in families:
            yield "", SegmentMeans(min(12, n_times))
        if "covariance" in families and n_channels > 1:
            # Slow waves, the motor rhythms, and what lies above them.
            inner = [
                edge
                for edge in (8, 30)
                if sfreq / n_times < edge <= sfreq / 2 - max(2, sfreq / n_times)
            ]
            yield "", BandCovariance(sfreq, _named([0, *inner, sfreq / 2]))

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        signals = with_channel_axis(as_signals(epochs, 2))
        self.steps_ = [
            (ending, fit_to_shape(step, signals))
            for ending, step in self._steps(*signals.shape[1:])
        ]
        if not self.steps_:
            refuse("features", self.features, "families that suit so few channels or samples")

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        return np.hstack([run(step, with_channel_axis(epochs)) for _, step in self.steps_])

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns ``channel__band__measure``; `input_features` are the channels."""
        channels = self._channel_names(input_features)
        return np.concatenate(
            [step.get_feature_names_out(channels) + ending for ending, step in self.steps_]
        )
