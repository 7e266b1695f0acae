"""Time one of tftb's distributions."""

import sys

import numpy as np
from scipy.signal import hilbert
from tftb.processing import WignerVilleDistribution, smoothed_pseudo_wigner_ville

from benchmarks.timing import best_seconds

given = dict(np.load(sys.argv[1]))


def compute():
    analytic = [hilbert(x - x.mean()) for x in given["signals"]]
    if given["kernel"] == "wvd":
        return [WignerVilleDistribution(z).run()[0] for z in analytic]
    windows = {"twindow": np.hamming(15), "fwindow": np.hamming(63)}
    return [smoothed_pseudo_wigner_ville(z, **windows) for z in analytic]


np.savez(sys.argv[1], images=compute(), seconds=best_seconds(compute)[0])
