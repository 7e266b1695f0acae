"""Look inside a chain of steps: pipelines, unions and our own wrappers."""

import pickle
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from joblib import parallel_config, wrap_non_picklable_objects
from sklearn import config_context
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import get_tags

from .._core.base import ArrayStep, EpochStep
from .._core.inputs import allowing_no_epochs
from .._core.params import is_real, refuse
from .._core.recording import attach, detach


def members(step: Any) -> list[Any] | None:
    """The steps directly inside a container, or None for a single step."""
    if isinstance(step, Pipeline | FeatureUnion):
        named = step.steps if isinstance(step, Pipeline) else step.transformer_list
        return [member for _, member in named if member not in (None, "passthrough", "drop")]
    if isinstance(step, EpochStep) and hasattr(step, "transformer"):
        return [step.transformer]
    return None


def leaves(step: Any) -> Iterator[Any]:
    inside = members(step)
    if inside is None:
        yield step
    for member in inside or ():
        yield from leaves(member)


def is_ours(step: Any) -> bool:
    """Whether it consists of this library's steps that learn nothing."""
    return all(isinstance(leaf, EpochStep) and not leaf._learns for leaf in leaves(step))


def gives_features(step: Any) -> bool:
    return not any(isinstance(leaf, ArrayStep) for leaf in [*leaves(step)][-1:])


def _entrances(step: Any) -> list[Any]:
    """The steps that get the chain's own input."""
    inside = None if isinstance(step, EpochStep) else members(step)
    if inside is None:
        return [step]
    firsts = inside[:1] if isinstance(step, Pipeline) else inside
    return [entrance for member in firsts for entrance in _entrances(member)]


def takes_any_montage(fitted: Any) -> bool:
    if isinstance(fitted, EpochStep):
        return fitted._takes_any_montage()
    inside = members(fitted) or []
    if isinstance(fitted, Pipeline):
        inside = [step for step in inside if not _hands_channels_on(step)][:1]
    return bool(inside) and all(map(takes_any_montage, inside))


def _hands_channels_on(step: Any) -> bool:
    is_link = isinstance(step, ArrayStep) and step._is_link and members(step) is None
    return is_link and not step._picks_channels()


def picks_channels(step: Any) -> bool:
    entrances = _entrances(step)
    return bool(entrances) and all(
        isinstance(entrance, EpochStep) and entrance._picks_channels() for entrance in entrances
    )


def stated_rate(chain: Any) -> float | None:
    """The rate of the chain's input, as its first step that names one has it."""
    for step in leaves(chain):
        if not isinstance(step, EpochStep):
            return None
        if is_real(sfreq := getattr(step, "sfreq", None)):
            return sfreq
        if hasattr(step, "new_sfreq"):  # the steps after it name another rate
            return None
    return None


def check_learns_nothing(chain: Any, wrapper: str) -> None:
    for step in leaves(chain):
        if not hasattr(step, "__sklearn_tags__") or isinstance(step, type):
            refuse("transformer", step, "a step, or a Pipeline or FeatureUnion of steps")
        if not is_ours(step) and get_tags(step).requires_fit:
            raise ValueError(
                f"{wrapper} cannot hold {type(step).__name__}, which learns from data: an "
                "epoch's result would depend on the other epochs, so it could not be "
                f"batched or shared between folds. Put it after {wrapper} in the Pipeline. "
                "A step of your own that learns nothing says so with the tag "
                "requires_fit=False."
            )


def fit_to_shape(chain: Any, epochs: np.ndarray) -> Any:
    """Fit a copy of the chain at the least cost; only other libraries' steps need an epoch."""
    # A union's workers would not know that the batch may be empty.
    with (
        allowing_no_epochs(),
        parallel_config("sequential"),
        config_context(transform_output="default"),
    ):
        return clone(chain).fit(epochs[: 0 if is_ours(chain) else 1])


def run(chain: Any, epochs: np.ndarray) -> np.ndarray:
    with config_context(transform_output="default"):
        return attach(*detach(chain.transform(epochs)))


def check_independent(
    fitted: Any, epochs: np.ndarray, batch: np.ndarray, result: np.ndarray
) -> None:
    """Try another library's steps on one epoch of a finished batch, in other company."""
    foreign = [step for step in leaves(fitted) if not isinstance(step, EpochStep)]
    if len(epochs) < 2 or all(isinstance(getattr(s, "func", None), np.ufunc) for s in foreign):
        return
    with suppress(Exception):  # on a copy, so that the user's counters and seeds stay as they are
        fitted = pickle.loads(pickle.dumps(wrap_non_picklable_objects(fitted, keep_wrapper=False)))
    again = run(fitted, epochs[batch[-1:] if len(batch) > 1 else [batch[0], batch[0] - 1]])
    # `result` may come from another machine, so a difference is confirmed here.
    if not (_agree(result[-1:], again[:1]) or _agree(run(fitted, epochs[batch])[-1:], again[:1])):
        warnings.warn(
            "An epoch's result depends on the other epochs in its batch, or on chance, so "
            "batch_size and the cache change it. Make the function work on each epoch alone "
            "(along axis=-1), or put it outside PerEpoch.",
            stacklevel=2,
        )


def _agree(one: np.ndarray, other: np.ndarray) -> bool:
    if one.dtype.names:
        return all(_agree(one[name], other[name]) for name in one.dtype.names)
    if one.dtype.kind != "f" or one.shape != other.shape:
        return np.array_equal(one, other)
    floor = (
        100
        * float(np.finfo(one.dtype).resolution)
        * np.abs(one).max(initial=0, where=np.isfinite(one))
    )
    return np.allclose(one, other, 1e-4, floor, equal_nan=True)
