"""The bank of features: what public steps give, set up from the rate and the epoch's length."""

import math
import re
import warnings
from collections import defaultdict
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.fft import next_fast_len

from .._core.bands import whole_image
from .._core.base import FeatureStep, with_channel_axis
from .._core.blocks import map_signals
from .._core.inputs import as_signals
from .._core.params import check_choices, check_sfreq, refuse
from .._core.recording import Recording
from .._core.rhythms import BandEdges, band_rows
from ..compose._chain import fit_to_shape
from ..features import (
    AmplitudeStats,
    BandCovariance,
    SegmentMeans,
    amplitude_stats,
    band_covariance,
    segment_means,
)
from ..features._menu import Names
from ..features.of_images._band import BAND_MEASURES
from ..features.of_signals._lines import line_bins, line_names, line_strengths
from ..features.of_signals._low_pass import low_pass, low_pass_layout
from ..timefreq._stft._short_time import short_time_power, unit_taper
from ._experts import EXPERTS, FOR_NEW_PEOPLE, NamedExperts, suitable_experts
from ._experts._base import Profile

FAMILIES = ("bands", "amplitude", "waveform", "covariance")
_SHORTEST_WINDOW = 8
# Beside other experts, the bank of a large montage is thinned: it has columns to spare.
_MOST_CHANNELS_IN_FULL, _MOST_CHANNELS_FOR_PAIRS = 32, 64
_VARIANT = re.compile(r"_([\d.e+-]+s|d?\d+)$")  # a window, a difference or a segment
_FUNCTIONS: dict[type, Any] = {
    AmplitudeStats: amplitude_stats,
    SegmentMeans: segment_means,
    BandCovariance: band_covariance,
}


class FeatureBank(FeatureStep):
    """The features of `TFClassifier` and `TFRegressor`, whose parameters these are.

    The bank's columns come first, and then those of `SpectralLines` if an expert needs them.
    """

    _relates_channels = True

    def __init__(
        self, sfreq: float | None = None, features: Names = None, experts: Names = None
    ) -> None:
        self.sfreq = sfreq
        self.features = features
        self.experts = experts

    def chosen_experts(self) -> list[str]:
        """The experts that the parameters ask for, in the order of `EXPERTS`."""
        if self.experts is None and self.features is not None:
            return ["bank"]
        chosen = check_choices("experts", self.experts, tuple(EXPERTS))
        return [name for name in EXPERTS if name in chosen]

    def unfitted_experts(
        self, n_channels: int, n_times: int, is_regression: bool, groups: np.ndarray | None = None
    ) -> NamedExperts:
        """Those of the chosen experts that suit the target, the groups and epochs of this shape."""
        names = self.plan(n_channels, n_times).numbered_names
        rate, length = low_pass_layout(self._known_sfreq, n_times)
        suitable = suitable_experts(names, rate, n_channels, length, is_regression)
        chosen = self.chosen_experts()
        # With less, the inner folds would favour the experts for new people by chance.
        has_people = groups is not None and len(groups) >= 100 and len(set(groups.tolist())) >= 3
        if self.experts is None and not has_people:
            chosen = [name for name in chosen if name not in FOR_NEW_PEOPLE]
        unsuited = [name for name in chosen if name not in suitable]
        cause = f"do not suit this target, rate and length of epoch; {list(suitable)} do"
        if unsuited == chosen:
            raise ValueError(f"The experts {unsuited} {cause}. Choose from those.")
        asks_for_all = set(EXPERTS) <= {*chosen, *FOR_NEW_PEOPLE}
        if unsuited and not asks_for_all:
            warnings.warn(f"The experts {unsuited} are left out: they {cause}.", stacklevel=2)
        return [(name, suitable[name], EXPERTS[name]) for name in chosen if name in suitable]

    def plan(self, n_channels: int, n_times: int) -> "BankPlan":
        """The bank's own features, for epochs of this shape."""
        experts = self.chosen_experts()
        families = check_choices("features", self.features, FAMILIES)
        if self.features is None and "bands" in experts and n_channels > _MOST_CHANNELS_FOR_PAIRS:
            families = FAMILIES[:-1]  # the covariances cost most, and "bands" has them too
        is_thin = n_channels > _MOST_CHANNELS_IN_FULL and experts != ["bank"]
        return plan_bank(
            check_sfreq(self._known_sfreq), n_channels, n_times, tuple(families), is_thin
        )

    def count_lines(self, n_times: int) -> int:
        """The number of columns after the bank's."""
        if not {"lines", "narrow"} & set(self.chosen_experts()):
            return 0
        rate, length = low_pass_layout(check_sfreq(self._known_sfreq), n_times)
        return len(line_bins(length, rate))

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        signals = with_channel_axis(as_signals(epochs, 2))
        _, n_channels, n_times = signals.shape
        plan, n_lines = self.plan(n_channels, n_times), self.count_lines(n_times)
        rate, _ = low_pass_layout(plan.sfreq, n_times)

        def describe(block: np.ndarray) -> np.ndarray:
            if not n_lines:
                return plan.describe(block)
            lines = line_strengths(low_pass(block, plan.sfreq), rate)
            return np.hstack([plan.describe(block), lines])

        shape, work_bytes = (plan.width + n_lines,), 40 * n_channels * (n_times + n_channels)
        return map_signals(describe, signals, shape, n_axes=2, work_bytes=work_bytes)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns; `input_features` are the channels."""
        channels, n_times = self._channel_names(input_features), self._layout[1]
        names = self.plan(len(channels), n_times).names(channels)
        if self.count_lines(n_times):
            rate, length = low_pass_layout(self._known_sfreq, n_times)
            names += line_names(length, rate)
        return np.array(names, dtype=object)


class BankPlan:
    """The families of features for one shape of epoch, without each step's checks on each call."""

    def __init__(
        self, sfreq: float, n_channels: int, n_times: int, families: Names, is_thin: bool
    ) -> None:
        self.sfreq, self.n_times = sfreq, n_times
        chosen = check_choices("features", families, FAMILIES)
        self.families = tuple(name for name in FAMILIES if name in chosen)
        lengths = window_lengths(sfreq, n_times) if "bands" in chosen else []
        if is_thin:
            lengths = lengths[1:2] or lengths
        self.spectrograms = [_Spectrogram(sfreq, length) for length in lengths]

        steps: list[FeatureStep] = []
        if "amplitude" in chosen:
            steps.append(AmplitudeStats(min(2, n_times - 2)))
        if "waveform" in chosen:
            steps.append(SegmentMeans(min(12, n_times)))
        if "covariance" in chosen and n_channels > 1:
            # Slow potentials, the motor rhythms, and what lies above them.
            lowest, highest = sfreq / n_times, sfreq / 2 - max(2, sfreq / n_times)
            inner = [edge for edge in (8, 30) if lowest < edge <= highest]
            steps.append(BandCovariance(sfreq, _named([0, *inner, sfreq / 2])))
        if not self.spectrograms and not steps:
            refuse("features", families, "families that suit so few channels or samples")
        self.steps = [fit_to_shape(step, np.empty((0, n_channels, n_times))) for step in steps]
        self.functions = [partial(_FUNCTIONS[type(step)], **step.get_params()) for step in steps]
        # Numbers stand in for the channels, whose own names may hold any character.
        self.numbered_names = self.names([str(index) for index in range(n_channels)])
        self.width = len(self.numbered_names)
        # The two channels that each column is made of; most have the same one twice.
        pairs = [name.partition("__")[0].split("~") for name in self.numbered_names]
        self.channel_pairs = np.array([(int(pair[0]), int(pair[-1])) for pair in pairs])

    def describe(self, signals: np.ndarray) -> np.ndarray:
        """From (n_epochs, n_channels, n_times) of float64 to (n_epochs, width)."""
        from .._core.scale_loops import centre_and_scale
        from ..features.of_images._band_loops import describe_each_band

        parts = []
        centred, amplitude = centre_and_scale(signals.reshape(-1, self.n_times))
        for one in self.spectrograms:
            power = short_time_power(centred, one.taper, len(one.freqs), len(one.taper) // 4)
            measures = describe_each_band(power, one.freqs, one.edges)
            measures[..., 0] *= amplitude[:, None] ** 2  # the energy
            parts.append(measures)
        parts += [describe(signals) for describe in self.functions]
        return np.hstack([part.reshape(len(signals), -1) for part in parts])

    def names(self, channels: list[str]) -> list[str]:
        """``channel__band__measure``, as the public steps name them, and the window."""
        names = [
            f"{channel}__{band}__band_{measure}_{len(spectrogram.taper) / self.sfreq:.4g}s"
            for spectrogram in self.spectrograms
            for channel in channels
            for band in spectrogram.band_names
            for measure in BAND_MEASURES
        ]
        for step in self.steps:
            names.extend(step.get_feature_names_out(channels))
        return names

    def profile(self, columns: np.ndarray, weights: np.ndarray) -> Profile:
        """Sum the weights of some columns by channel, by band and by measure."""
        totals: dict[str, dict] = {by: defaultdict(float) for by in ("channel", "band", "measure")}
        for column, weight in zip(columns.tolist(), weights.tolist(), strict=True):
            pair, *band, measure = self.numbered_names[column].split("__")
            channels = pair.split("~")
            for channel in channels:
                totals["channel"][int(channel)] += weight / len(channels)
            totals["band"][band[0] if band else "all"] += weight
            totals["measure"][_VARIANT.sub("", measure)] += weight
        return {by: (np.array([*sums]), np.array([*sums.values()])) for by, sums in totals.items()}


plan_bank = lru_cache(maxsize=8)(BankPlan)


class _Spectrogram:
    """One of the bank's windows, and the rows of its half octaves."""

    def __init__(self, sfreq: float, length: int) -> None:
        self.taper = unit_taper("hann", length)
        self.freqs = whole_image(next_fast_len(-(-length // 2), real=True)).freqs(sfreq)
        bands = half_octaves(sfreq, sfreq / length)
        rows = band_rows(bands, self.freqs, sfreq, "use longer epochs")
        self.band_names = list(rows)
        self.edges = np.array([(run.start, run.stop) for run in rows.values()])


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


def _named(edges: list[float]) -> BandEdges:
    return {
        f"{low:.3g}-{high:.3g}Hz".replace("e+", "e"): (low, high) for low, high in pairwise(edges)
    }
