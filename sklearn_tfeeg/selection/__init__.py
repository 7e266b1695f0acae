"""Choose the columns of a feature table that say most about the target and repeat each other
least.
"""

from ._mrmr import MRMRSelector, mrmr

__all__ = ["MRMRSelector", "mrmr"]
