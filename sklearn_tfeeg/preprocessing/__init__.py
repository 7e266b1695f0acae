"""Steps from signals to signals."""

from ._mspca import MSPCADenoiser, mspca

__all__ = ["MSPCADenoiser", "mspca"]
