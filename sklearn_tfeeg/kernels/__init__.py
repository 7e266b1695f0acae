"""Kernels for support vector machines, to pass as ``SVC(kernel=...)``."""

from ._intersection import histogram_intersection_kernel

__all__ = ["histogram_intersection_kernel"]
