"""
See a rhythm weaken around a cue (ERD)
======================================

Moving a hand, or imagining it, weakens the mu (8-13 Hz) and beta (13-30 Hz) rhythms
over the opposite motor cortex. This is event-related desynchronisation, or ERD
(Pfurtscheller and Lopes da Silva 1999). Here you measure it in ``mne.Epochs``: when
it starts, at which frequencies, and on which side.

**The EEG is simulated**, so we know what the answer should be. A few lines swap in a
real recording.
"""

import matplotlib.pyplot as plt
import mne
import numpy as np
from scipy import ndimage, signal

import sklearn_tfeeg as tf

# %%
# Simulate a recording
# --------------------
# Every 9 s a cue asks for the left or the right hand. From 0.5 to 4 s after it, both
# rhythms lose 40% of their amplitude on the opposite side, and 10% on the same side.
# Then beta rebounds for a second. C3 lies over the left hemisphere, and C4 over the
# right.

rng = np.random.default_rng(0)
sfreq = 160
hands = rng.permutation(["left", "right"] * 40)
cues = 5 + 9 * np.arange(len(hands))
seconds = np.arange((cues[-1] + 9) * sfreq) / sfreq
shape = (2, len(seconds))

mu_gain, beta_gain = np.ones(shape), np.ones(shape)
for cue, hand in zip(cues, hands, strict=True):
    opposite = 0 if hand == "right" else 1
    task = (seconds > cue + 0.5) & (seconds < cue + 4)
    mu_gain[:, task] = beta_gain[:, task] = 0.9
    mu_gain[opposite, task] = beta_gain[opposite, task] = 0.6
    beta_gain[opposite, (seconds > cue + 4.5) & (seconds < cue + 5.5)] = 1.4

microvolts = signal.lfilter([3], [1, -0.95], rng.normal(size=shape))  # background
for band, size, gain in [((9, 12), 8, mu_gain), ((19, 25), 4, beta_gain)]:
    sos = signal.butter(4, band, "bandpass", fs=sfreq, output="sos")
    rhythm = signal.sosfilt(sos, rng.normal(size=shape))
    envelope = ndimage.gaussian_filter1d(gain, 0.15 * sfreq)
    microvolts += size * envelope * rhythm / rhythm.std()

info = mne.create_info(["C3", "C4"], sfreq, "eeg")
raw = mne.io.RawArray(1e-6 * microvolts, info, verbose=False)
raw = raw.set_annotations(mne.Annotations(cues, 4, hands))

# %%
# For real EEG, put these lines in place of the simulation. They download one person's
# imagined movements from PhysioNet (Schalk et al. 2004).
#
# .. code-block:: python
#
#     files = mne.datasets.eegbci.load_data(1, runs=[4, 8, 12])
#     raw = mne.concatenate_raws([mne.io.read_raw_edf(f, preload=True) for f in files])
#     mne.datasets.eegbci.standardize(raw)
#     raw.annotations.rename({"T1": "left", "T2": "right"})
#     raw.pick(["C3", "C4"])
#
# Cut epochs
# ----------
# We want to see from 2 s before the cue to 6 s after it, and cut a second more at each
# end, because a wavelet's power fades where it reaches past the epoch.

epochs = mne.Epochs(
    raw, event_id=["left", "right"], tmin=-3, tmax=7, baseline=None, verbose=False
)
epochs.drop_bad(verbose=False)

# %%
# From signals to power
# ---------------------
# ``Scalogram`` gives each trial's power under Morlet wavelets. With as many cycles as
# hertz, all wavelets are equally long. The step takes the sampling rate and the time
# of the cue from the epochs, and its images carry them on.

freqs = np.arange(5, 35.5, 0.5)
scalogram = tf.Scalogram(freqs=freqs, n_cycles=freqs, time_step=4)
power = {hand: scalogram.fit_transform(epochs[hand]) for hand in ["left", "right"]}
print("trials, channels, frequencies, times:", power["right"].shape)

# %%
# Compare with the time before the cue
# ------------------------------------
# Power falls steeply with frequency, which would hide the change.
# ``BaselineCorrector`` expresses each frequency against its own mean before the cue.
# The baseline stops at -0.5 s, so that no wavelet in it reaches the response.
#
# **Average the trials first.** A single trial's baseline is noisy, and dividing by it
# biases the mean percentage upwards.

corrector = tf.BaselineCorrector(baseline=(-2, -0.5), mode="percent")
change = {}
for hand, images in power.items():
    average = images.mean(axis=0, keepdims=True)
    change[hand] = corrector.fit_transform(average)[0]

# %%
# ``plotting.plot_image`` reads the seconds and hertz from the image. We give all four
# panels one colour scale, on which blue is a loss of power. As in MNE, the values are
# fractions, so -1 is a fall of 100%; the colour bars show them in percent.

fig, axes = plt.subplots(2, 2, figsize=(9, 6), layout="constrained")
for row, hand in zip(axes, change, strict=True):
    for ax, name, image in zip(row, epochs.ch_names, change[hand], strict=True):
        tf.plotting.plot_image(image, ax=ax)
        ax.images[0].set_clim(-1, 1)
        ax.set(title=f"{name}, {hand} hand", xlim=(-2, 6))
fig.suptitle("Power around the cue (simulated EEG)")
plt.show()

# %%
# Each hand weakens both rhythms mostly on the opposite side, and the red patch after
# the task is the beta rebound. The faint speckle elsewhere is noise: it is there
# before the cue too.
#
# Follow one band in time
# -----------------------
# The images are arrays, so a band's time course is a mean over its rows. We print its
# level from 1 to 3.5 s. Power is the square of amplitude, so the simulated rhythm
# loses 64% and 19% of it. The measured loss differs from that by noise, and because
# the band also holds background that does not change.

times = epochs.times[:: scalogram.time_step]
in_mu = (freqs >= 8) & (freqs <= 13)
in_task = (times >= 1) & (times <= 3.5)

fig, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True, layout="constrained")
for ax, hand in zip(axes, change, strict=True):
    courses = 100 * change[hand][:, in_mu].mean(axis=1)
    for name, course in zip(epochs.ch_names, courses, strict=True):
        ax.plot(times, course, label=name)
        print(f"{hand} hand, {name}: {course[in_task].mean():+.0f}%")
    ax.axhline(0, color="gray", linewidth=0.8)
    ax.axvline(0, color="black", linestyle="--", linewidth=1)
    ax.set(title=f"{hand} hand", xlabel="Time from the cue (s)", xlim=(-2, 6))
axes[0].set_ylabel("Change from baseline (%)")
axes[0].legend()
fig.suptitle("Power at 8-13 Hz (simulated EEG)")
plt.show()

# %%
# The side of the deeper fall tells the hand. :doc:`bci_with_mne` decodes that from
# single trials, and :doc:`/guide/distributions` has the other transforms that can
# stand in the scalogram's place.
