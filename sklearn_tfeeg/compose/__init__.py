"""Steps that run other steps."""

from ._per_epoch import PerEpoch
from ._pooler import ChannelPooler

__all__ = ["ChannelPooler", "PerEpoch"]
