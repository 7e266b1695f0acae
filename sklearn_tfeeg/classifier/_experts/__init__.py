"""The experts, a file for each kind, and the list of those in the default model.

A new one is named in `EXPERTS`, set up in `suitable_experts`, and listed in
``io/models/_trusted.py`` so that model files may hold it. It fills ``profile_`` for `explain`.
"""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from ...features.of_signals._tangent_space import SIX_BANDS, TangentMap, bands_within
from ._evoked import EvokedExpert
from ._joint import JointExpert
from ._kernel import KernelExpert
from ._narrow import NarrowExpert
from ._pooled import PooledExpert
from ._tangent import TangentExpert

# Each expert's name, and the input that it reads. "bank" and "lines" are named after theirs.
EXPERTS: dict[str, str | tuple[str, ...]] = {
    "bank": "bank",
    "shape": "bank",
    "bands": "signals",
    "rhythm": "signals",
    "evoked": "signals",
    "lines": "lines",
    "narrow": "signals",
    "pooled": "bank",
    "joint": ("bank", "signals"),
}
# These join by default only where the inner folds can judge them: see `FeatureBank`.
FOR_NEW_PEOPLE = ("pooled", "joint")
# These carry over best to new people; "relative" and "neighbors" come from a `Context`.
FAVOURED = (*FOR_NEW_PEOPLE, "relative", "neighbors")
# An expert's name, the expert, and the name of its input or a tuple of several.
NamedExperts = list[tuple[str, Any, Any]]

_SCALES_WITH_AMPLITUDE = re.compile(r"__(band_energy|amplitude_std|segment_mean)_")
_MOST_DELAYED_CHANNELS = 32


def suitable_experts(
    bank_names: list[str], rate: float, n_channels: int, n_times: int, is_regression: bool
) -> dict[str, Any]:
    """Set up those of `EXPERTS` that suit the target and the low-passed signals."""
    experts: dict[str, Any] = {"bank": KernelExpert()}

    # Amplitudes differ from one head and amplifier to the next.
    is_shape = np.array([not _SCALES_WITH_AMPLITUDE.search(name) for name in bank_names])
    if is_shape.any():
        experts["shape"] = KernelExpert(allowed=is_shape)

    bands = bands_within(SIX_BANDS, n_times, rate)
    if bands:
        experts["bands"] = TangentExpert(rate, bands)

    motor_band = bands_within({"8-30Hz": (8, 30)}, n_times, rate)
    if motor_band:
        n_copies = int(np.clip(_MOST_DELAYED_CHANNELS // n_channels, 1, 4))
        experts["rhythm"] = TangentExpert(rate, motor_band, n_copies)

    experts["evoked"] = EvokedExpert(rate)
    experts["lines"] = KernelExpert(sharpness=2.5, penalty=0.1)
    if not is_regression:
        experts["narrow"] = NarrowExpert(rate)

    if n_channels > 1:
        columns_by_measure = defaultdict(list)
        for column, name in enumerate(bank_names):
            channel, _, measure = name.partition("__")
            if "~" not in channel:
                columns_by_measure[measure].append(column)
        if columns_by_measure:
            experts["pooled"] = PooledExpert(np.array(list(columns_by_measure.values())))

    spatial = [experts[name] for name in ("bands", "rhythm") if name in experts]
    experts["joint"] = JointExpert([TangentMap(rate, one.bands, one.n_copies) for one in spatial])
    return experts


def input_names(source: str | tuple[str, ...]) -> tuple[str, ...]:
    """The names of an expert's inputs, be they one or several."""
    return (source,) if isinstance(source, str) else source
