"""The pictures of one real seizure, in CHB-MIT's record chb01_03, narrow enough for a phone.

Times count from second 2995 of the record. Both clips lie in the folder that TFEEG_DATA names.
"""

import os
from functools import partial
from pathlib import Path

import mne
import numpy as np
from matplotlib.figure import Figure
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg import plotting
from sklearn_tfeeg.timefreq._named import TITLES, distribution

DATA = Path(os.environ.get("TFEEG_DATA", "."))
SHORT_CLIP = DATA / "chbmit/chb01_03_Seizure.edf"  # 41 s from time 0, all channels
LONG_CLIP = (
    DATA / "chbmit-clips/sub-chb01/ses-01/eeg/sub-chb01_ses-01_task-szMonitoring_run-01_eeg.edf"
)
LONG_START = -69  # seconds; this clip has only C3-P3 and C4-P4
ONSET = 1  # as the database marks it
SFREQ, SHOWN, WIDTH = 32, 20, 4.8  # Hz, seconds, inches


def has_data():
    return SHORT_CLIP.exists() and LONG_CLIP.exists()


def read(path, channel):
    raw = mne.io.read_raw_edf(path, verbose="error")
    signal = raw.get_data(channel, units="uV")[0]
    return tf.preprocessing.resample(signal, sfreq=raw.info["sfreq"], new_sfreq=SFREQ)


def under_signal(signal, n_panels, height, *, start=0):
    """A figure with the signal on top, and `n_panels` axes of `height` inches below it."""
    heights = [0.7, *[height] * n_panels]
    figure = Figure((WIDTH, sum(heights) + 0.3 * n_panels + 0.6), layout="constrained")
    top, *axes = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    top.plot(start + np.arange(len(signal)) / SFREQ, signal, color="0.15", linewidth=0.6)
    top.set_ylabel("µV")
    return figure, axes


def draw_distribution(signal, name, ax, cmap="magma_r"):
    image = distribution(name).set_params(n_freqs=128).fit_transform([signal])[0, 0]
    shown = image[:, : SHOWN * SFREQ].clip(0)
    amplitude = shown if name == "hilbert" else np.sqrt(shown)
    plotting.plot_image(amplitude, SFREQ, cmap=cmap, ax=ax)
    # One rule for all: a sharp image's few highest cells would leave the rest of it blank.
    ax.images[0].set_clim(0, np.quantile(amplitude, 0.995))
    ax.set(ylabel="Hz", ylim=(0, 12), yticks=range(0, 13, 4), xticks=range(0, SHOWN + 1, 5))
    ax.set_title(TITLES[name], fontsize="medium")
    ax.label_outer()
    return image


def distributions(*names):
    signal = read(SHORT_CLIP, "P8-O2")
    figure, axes = under_signal(signal, len(names), 1.25)
    for name, ax in zip(names, axes, strict=True):
        draw_distribution(signal, name, ax)
    return figure


def modes():
    signal = read(SHORT_CLIP, "P8-O2")
    figure = Figure((WIDTH, 4.6), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1.25])
    parts = tf.timefreq.emd(signal, max_modes=4)
    plotting.plot_modes(parts[:, : SHOWN * SFREQ], SFREQ, ax=above)
    above.set_yticklabels(["signal", "1", "2", "3", "4", "rest"])
    above.set_title("Empirical modes, each scaled to its row", fontsize="medium")
    above.label_outer()
    draw_distribution(signal, "hilbert", below)
    return figure


def ridges_and_bands():
    signal = read(SHORT_CLIP, "P8-O2")
    figure, (above, below) = under_signal(signal, 2, 1.5)
    image = draw_distribution(signal, "adtfd", above, cmap="gray_r")
    plotting.plot_ridges(image, SFREQ, n_components=2, ax=above)
    above.legend(loc="upper right", ncols=2, markerscale=4, fontsize="small")
    above.set_title("The two strongest ridges of the ADTFD", fontsize="medium")

    gray = tf.SpectrogramImage().fit_transform([signal])[0, 0]
    levels = gray // 32  # eight, as in GLCMFeatures
    plotting.plot_image(levels, SFREQ, cmap="gray_r", ax=below)
    below.images[0].set_clim(4, 9)  # light enough for the bands' names
    plotting.plot_band_edges(SFREQ, color="darkred", ax=below)
    below.set(xlim=(0, SHOWN), ylabel="Hz", yticks=range(0, 17, 4))
    below.set_title("The gray levels that GLCMFeatures counts", fontsize="medium")
    return figure


def features_over_time():
    signal, duration = read(LONG_CLIP, "C4-P4"), 4
    windows = sliding_window_view(signal, duration * SFREQ)[:: SFREQ // 2]
    ends = LONG_START + duration + np.arange(len(windows)) / 2
    ridge = make_pipeline(tf.ADTFDTransformer(), tf.IFIAFeatures(SFREQ))
    texture = make_pipeline(tf.SpectrogramImage(), tf.BandSplitter(SFREQ), tf.GLCMFeatures())
    panels = [
        ("Line length (µV)", tf.TimeFeatures(), "time_line_length"),
        ("Delta's share of power", tf.SpectralFeatures(SFREQ), "delta__spectral_relative_power"),
        ("Sample entropy", tf.ComplexityFeatures(), "sample_entropy"),
        ("Mean frequency of the ADTFD's first ridge (Hz)", ridge, "if_mean_1"),
        ("GLCM contrast of theta, along frequency", texture, "theta__glcm_contrast_90"),
    ]
    figure, axes = under_signal(signal, len(panels), 0.65, start=LONG_START)
    for (title, step, column), ax in zip(panels, axes, strict=True):
        table = step.fit_transform(windows)
        index = list(step.get_feature_names_out()).index(f"ch0__{column}")
        ax.plot(ends, table[:, index], linewidth=1.2)
        ax.set_title(title, fontsize="medium")
    for ax in figure.axes:
        ax.axvspan(ONSET, ends[-1], color="tab:orange", alpha=0.15, linewidth=0)
    axes[-1].set(xlabel="Time (s)", xlim=(LONG_START, ends[-1]))
    return figure


PICTURES = {
    "seizure-windows": partial(distributions, "spectrogram", "scalogram", "multitaper"),
    "seizure-sharpened": partial(distributions, "ssq-stft", "ssq-cwt", "reassigned"),
    "seizure-wigner": partial(distributions, "wvd", "swvd", "embd", "ckd", "mdd"),
    "seizure-adtfd": partial(distributions, "adtfd"),
    "seizure-modes": modes,
    "seizure-ridges": ridges_and_bands,
    "seizure-features": features_over_time,
}
