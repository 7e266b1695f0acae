"""All that is known of earlier releases' models: their module paths and their attributes.

A saved model is brought up to date as it loads, so no other code has to know its age.
"""

import importlib
from typing import Any

from ._parameters import add_class_attributes
from ._paths import serve_old_paths

__all__ = ["add_class_attributes", "serve_old_paths", "upgrade"]


def upgrade(estimator: Any) -> None:
    """Give an estimator that 0.1.0 or 0.2.0 saved the attributes that it would have today."""
    stages = {cls.__module__.split(".")[1] for cls in type(estimator).__mro__ if _is_ours(cls)}
    for module in ("steps", "learned_steps"):
        importlib.import_module(f"{__name__}.{module}").upgrade(estimator)
    # These two are loaded only for models that need them, as their stages are.
    for stage in sorted(stages & {"classifier", "detection"}):
        importlib.import_module(f"{__name__}.{stage}").upgrade(estimator)


def _is_ours(cls: type) -> bool:
    return cls.__module__.startswith("sklearn_tfeeg.")
