"""The shape that all recipes share, and their settings that depend on the sampling rate."""

import math
from collections.abc import Callable
from typing import Any

from sklearn.base import clone
from sklearn.pipeline import Pipeline

from .._core.params import check_sfreq
from ..compose import PerEpoch
from ..preprocessing import Resampler

TOP_RATE = 256
BY_RATE = "by_rate"  # the value of a setting that waits for the data's rate

Steps = list[tuple[str, Any]]


def _bands_of_2_hz(rate: float) -> dict[str, tuple[int, int]]:
    edges = range(0, 2 * math.floor(min(rate / 2, 100) / 2), 2)
    return {f"{low}-{low + 2}Hz": (low, low + 2) for low in edges}


_SETTINGS: dict[str, Callable[[float], Any]] = {
    "window_length": lambda rate: 127 if rate == TOP_RATE else 63,
    "n_freqs": lambda rate: 512 if rate == TOP_RATE else 256,
    "bands": _bands_of_2_hz,
}


def setting(name: str, rate: float | None) -> Any:
    """The recipes' value of a parameter at this rate; `BY_RATE` while the rate is unknown."""
    return BY_RATE if rate is None else _SETTINGS[name](rate)


def checked(sfreq: float | None) -> float | None:
    """A recipe's `sfreq`, which may be left to the data."""
    return None if sfreq is None else check_sfreq(sfreq)


def at_most(sfreq: float | None, top_rate: float = TOP_RATE) -> tuple[Steps, float | None]:
    """The step that brings a higher rate down, if any, and the rate after it, if known.

    Windows and kernels count samples and rows, so at a high rate they would smear the rhythms.
    """
    if sfreq is None:
        return [("resample", Resampler(None, top_rate))], None
    if check_sfreq(sfreq) <= top_rate:
        return [], sfreq
    return [("resample", Resampler(sfreq, top_rate))], top_rate


def assemble(features: Steps, learners: Steps, n_jobs: int | None, memory: Any) -> Pipeline:
    chain = Pipeline(features)
    waits_for_rate = _open_limit(chain) or _open_settings(chain)
    kind = PerEpochAtAnyRate if waits_for_rate else PerEpoch
    return Pipeline([("features", kind(chain, n_jobs=n_jobs, memory=memory)), *learners])


class PerEpochAtAnyRate(PerEpoch, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """The features of a recipe without `sfreq`, which `fit` sets up for the data's rate.

    ``transformer_`` leaves out the step "resample" unless that lowers the rate, and has a value
    for each parameter that is "by_rate" in `transformer`.
    """

    def _chain_at(self, sfreq: float | None) -> Pipeline:
        chain, rate = clone(self.transformer), check_sfreq(sfreq)
        if top_rate := _open_limit(chain):
            if rate <= top_rate:
                chain = chain[1:]
            rate = min(rate, top_rate)
        values = {path: setting(path.split("__")[-1], rate) for path in _open_settings(chain)}
        return chain.set_params(**values)


def _open_limit(chain: Pipeline) -> float | None:
    """The top rate of a chain that does not know yet whether it has to resample."""
    _, first = chain.steps[0]
    return first.new_sfreq if isinstance(first, Resampler) and first.sfreq is None else None


def _open_settings(chain: Pipeline) -> list[str]:
    params = chain.get_params()
    return [path for path, value in params.items() if isinstance(value, str) and value == BY_RATE]
