"""Import other libraries' readers without setting warning filters, which all threads share."""

import importlib
from pathlib import Path
from types import ModuleType

from ..._core.extras import require


def import_reader(module: str, extra: str, file: Path) -> ModuleType:
    """Import an optional library. `require` sets warning filters, so it only words a failure."""
    try:
        return importlib.import_module(module)
    except ImportError:
        return require(module, extra, f"Reading {file}")
