"""The parameters that earlier releases lacked, with values under which their models work as before.

Classes are named, not imported, so that their stages can still load on first use.
"""

from typing import Any

_PLAIN_EMD = {"method": "emd", "n_trials": 100, "noise": 0.2, "random_state": 0, "alpha": 2000.0}
_ADDED: dict[str, dict[str, Any]] = {
    "Distribution": {"sfreq": None, "max_freq": None},
    "Scalogram": {"freqs": None},
    "MultitaperImage": {"freqs": None},
    "HilbertSpectrum": _PLAIN_EMD,
    "HHTSpectrumStats": _PLAIN_EMD,
    "SpectralFeatures": {"slope_range": (2, 40)},
    "MRMRSelector": {"target_type": "auto"},
    "ChannelPicker": {"reference": None},
    "TFModel": {"experts": None, "relative": False, "neighbors": 0},
}


def added_parameters(cls: type) -> dict[str, Any]:
    """Those of this very class, without those of its bases."""
    if not cls.__module__.startswith("sklearn_tfeeg."):
        return {}
    return _ADDED.get(cls.__name__, {})


def add_class_attributes(cls: type) -> None:
    """Keep these values readable from the class, as 0.2.0's public interface has them."""
    for name, value in added_parameters(cls).items():
        setattr(cls, name, value)
