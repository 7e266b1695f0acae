"""Mark saved estimators, so that those of earlier releases can be told apart as they load."""

import importlib
from typing import Any

from sklearn.base import BaseEstimator

_MARK = "_tfeeg_state"
_STATE_VERSION = 3  # 0.1.0 and 0.2.0 wrote no mark


class Versioned(BaseEstimator):
    """An estimator that `_compat` brings up to date if an earlier release saved it."""

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        _compat().add_class_attributes(cls)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), _MARK: _STATE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({name: value for name, value in state.items() if name != _MARK})
        if state.get(_MARK, 0) < _STATE_VERSION:
            _compat().upgrade(self)


def _compat() -> Any:
    """Imported by name, since it knows every stage and so lies above them all."""
    return importlib.import_module("sklearn_tfeeg._compat")
