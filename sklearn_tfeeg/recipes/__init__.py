"""Each paper's whole method, as a plain `Pipeline`. Its first step, ``"features"``, is a
`PerEpoch` that gets `n_jobs` and `memory`; the later steps learn. The sampling rate `sfreq` can
be left out if the data carries it, as `mne.Epochs` and the data of `read_epochs` do. Below, ADTFD
is the adaptive directional time-frequency distribution, EMBD the extended modified B
distribution, MSPCA multiscale principal component analysis, and mRMR minimum-redundancy,
maximum-relevance selection.
"""

from ._default import tf_classifier, tf_regressor
from ._papers import adtfd_ifia, mspca_hht, spectrogram_texture
from ._review import (
    adtfd_flux,
    entropy_logistic,
    entropy_rbf,
    fourier_tree,
    tf_combined,
    tf_haralick,
    tf_lbp,
    tf_texture,
    wavelet_network,
)

__all__ = [
    "tf_classifier",
    "tf_regressor",
    "adtfd_ifia",
    "spectrogram_texture",
    "mspca_hht",
    "entropy_logistic",
    "fourier_tree",
    "entropy_rbf",
    "wavelet_network",
    "tf_combined",
    "tf_haralick",
    "tf_texture",
    "tf_lbp",
    "adtfd_flux",
]
