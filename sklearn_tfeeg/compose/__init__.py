"""Steps that run other steps: in batches, in parallel, with a cache, or channel by channel."""

from ._cache import FeatureCache
from ._per_epoch import PerEpoch
from ._pooler import ChannelPooler

__all__ = ["ChannelPooler", "FeatureCache", "PerEpoch"]
