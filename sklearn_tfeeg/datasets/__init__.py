"""Loaders of public EEG data sets, and simulated signals. Each returns a `Bunch`, whose ``DESCR``
gives the source and any terms of use.
"""

from ._bonn import load_bonn
from ._keirn_aunon import load_keirn_aunon
from ._mental_arithmetic import load_mental_arithmetic
from ._neonatal import load_neonatal
from ._seizure_epochs import make_seizure_epochs
from ._signals import make_chirps, make_tone_and_spikes

__all__ = [
    "load_bonn",
    "load_keirn_aunon",
    "load_mental_arithmetic",
    "load_neonatal",
    "make_chirps",
    "make_seizure_epochs",
    "make_tone_and_spikes",
]
