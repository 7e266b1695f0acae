"""Read your own recordings."""

from ._epochs import read_epochs

__all__ = ["read_epochs"]
