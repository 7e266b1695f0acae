"""Read your own recordings into labelled epochs, and store fitted models in files that load
without running code.
"""

from ._epochs import read_epochs
from .models._store import load_model, save_model

__all__ = ["load_model", "read_epochs", "save_model"]
