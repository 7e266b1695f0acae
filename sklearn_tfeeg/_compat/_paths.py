"""The module paths of earlier releases, which saved models still name.

Pickle and skops import a class by its module and name. Each old path is served on request,
so that none of them costs time at start-up or needs a file of its own.
"""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PREFIX = "sklearn_tfeeg."
_OF_SIGNALS = "amplitude covariance hht segments spectral time wavelet"
_OF_IMAGES = "band directional glcm ifia lbp matched pixel shape svd tf tfcm"
_LEARNED = "evoked line_filters tangent"
_OF_CLASSIFIER = "_experts._linear _experts._tables _kernel _last_steps _learner _scaling _table"
_MOVED = {
    # 0.1.0's manual showed users how to write a step with these four.
    **{f"_{name}": f"_core.{name}" for name in ("base", "blocks", "inputs", "params")},
    **{f"features._{name}": f"features.of_signals._{name}" for name in _OF_SIGNALS.split()},
    **{f"features._{name}": f"features.of_images._{name}" for name in _OF_IMAGES.split()},
    **{f"classifier.{name}": "_compat.classifier" for name in _OF_CLASSIFIER.split()},
    **{f"features.of_signals._{name}": "_compat.learned_steps" for name in _LEARNED.split()},
    "detection._describer": "_compat.detection",
    "detection._rows": "_compat.detection",
}


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        is_old = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in _MOVED
        return ModuleSpec(name, self) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        home = importlib.import_module(_PREFIX + _MOVED[module.__name__.removeprefix(_PREFIX)])
        vars(module)["__getattr__"] = lambda name: getattr(home, name)


def serve_old_paths() -> None:
    sys.meta_path.append(_OldPaths())
