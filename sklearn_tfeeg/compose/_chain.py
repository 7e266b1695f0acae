"""Look inside a chain of steps: pipelines, unions and our own wrappers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import get_tags

from .._base import ArrayStep, EpochStep
from .._inputs import allowing_no_epochs
from .._params import refuse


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


def takes_any_montage(step: Any) -> bool:
    if isinstance(step, EpochStep):
        return step._takes_any_montage()
    inside = members(step) or []
    entrances = inside[:1] if isinstance(step, Pipeline) else inside
    return bool(entrances) and all(map(takes_any_montage, entrances))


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
    with allowing_no_epochs(), config_context(transform_output="default"):
        return clone(chain).fit(epochs[: 0 if is_ours(chain) else 1])


def run(chain: Any, epochs: np.ndarray) -> np.ndarray:
    with config_context(transform_output="default"):
        return np.asarray(chain.transform(epochs))
