"""Each paper's whole method, as a plain `Pipeline`.

Every recipe takes the sampling rate `sfreq` in Hz. Its first step, ``"features"``, is a
`PerEpoch` that gets `n_jobs` and `memory`; the later steps learn.
"""

from ._papers import adtfd_ifia, mspca_hht, spectrogram_texture

__all__ = ["adtfd_ifia", "spectrogram_texture", "mspca_hht"]
