"""Steps that run other steps."""

from ._per_epoch import PerEpoch

__all__ = ["PerEpoch"]
