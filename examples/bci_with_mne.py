"""
Decode imagined movement, offline and online
============================================

A brain-computer interface (BCI) must tell which hand its user imagines moving. Here
you score decoders on ``mne.Epochs``, with pyRiemann's beside ours. Then you prepare
one for online use, where it sees a sliding window and no cue.

**The EEG is simulated**, so the scores show how to test a decoder, and not which is
best on real EEG. A few lines swap in a real recording.
"""

# sphinx_gallery_thumbnail_number = 2

import matplotlib.pyplot as plt
import mne
import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf

# %%
# Simulate the trials
# -------------------
# Two things depend on the hand, as in many real experiments. The 10 Hz rhythm weakens
# over the opposite hemisphere, for as long as the movement is imagined. And the cue,
# which appears to the left or the right, evokes a brief wave whose sign differs
# between the hemispheres.

rng = np.random.default_rng(0)
sfreq, n_trials = 100, 120
channels = ["FC3", "C3", "CP3", "FC4", "C4", "CP4"]
hands = rng.permutation(["left", "right"] * (n_trials // 2))
seconds = np.arange(5 * sfreq) / sfreq
shape = (n_trials, 2, len(seconds))  # a source in each hemisphere
is_opposite = np.column_stack([hands == "right", hands == "left"])

sos = signal.butter(2, (9, 12), "bandpass", fs=sfreq, output="sos")
sources = 40 * signal.sosfilt(sos, rng.normal(size=shape))
sources[is_opposite] *= np.interp(seconds, [0.2, 0.6], [1, 0.75])
wave = 10 * np.sin(2 * np.pi * 5 * seconds) * np.exp(-(((seconds - 0.3) / 0.15) ** 2))
sources[is_opposite] += wave
sources[~is_opposite] -= wave

spread = np.array([[0.6, 1, 0.6, 0.1, 0.2, 0.1], [0.1, 0.2, 0.1, 0.6, 1, 0.6]]).T
noise = rng.normal(size=(n_trials, len(channels), len(seconds)))
microvolts = spread @ sources + signal.lfilter([4], [1, -0.9], noise)

info = mne.create_info(channels, sfreq, "eeg")
epochs = mne.EpochsArray(1e-6 * microvolts, info, verbose=False).crop(0, 4)

# %%
# For real EEG, put these lines in place of the simulation. They download one person's
# imagined movements from PhysioNet (Schalk et al. 2004).
#
# .. code-block:: python
#
#     files = mne.datasets.eegbci.load_data(1, runs=[4, 8, 12])
#     raw = mne.concatenate_raws([mne.io.read_raw_edf(f, preload=True) for f in files])
#     mne.datasets.eegbci.standardize(raw)
#     raw.pick(["FC3", "C3", "CP3", "FC4", "C4", "CP4"])
#     events, _ = mne.events_from_annotations(raw, {"T1": 1, "T2": 2})
#     epochs = mne.Epochs(raw, events, tmin=0, tmax=4, baseline=None, preload=True)
#     hands = np.where(epochs.events[:, 2] == 1, "left", "right")
#
# Offline: one answer for each cue
# --------------------------------
# We decode the first 2 s after the cue. One decoder is pyRiemann's tangent space,
# behind our ``BandpassFilter`` in the same ``Pipeline``. The other is
# ``TFClassifier``, which is told nothing of the task. Both take the epochs as they
# are, with their sampling rate.

locked = epochs.copy().crop(0, 2, include_tmax=False)
riemann = make_pipeline(
    tf.BandpassFilter(low=8, high=30),
    Covariances("oas"),
    TangentSpace(),
    LogisticRegression(),
)
offline = {}
for name, decoder in [("pyRiemann", riemann), ("TFClassifier", tf.TFClassifier())]:
    offline[name] = tf.evaluate(decoder, locked, hands, cv=4)
    low, high = offline[name].accuracy_interval
    print(f"{name}: {offline[name].accuracy:.0%} (95% interval {low:.0%}-{high:.0%})")

# %%
# Before you trust a score, ask what earned it. ``TFClassifier`` weighs several
# :doc:`experts </guide/classifier>`, each of which looks for one kind of evidence.

model = tf.TFClassifier().fit(locked, hands)
tf.plotting.plot_experts(model, ch_names=epochs.ch_names, n_experts=2)
plt.gcf().suptitle("What the offline decoder relies on (simulated EEG)")
plt.show()

# %%
# The heaviest expert is "evoked", which matches a waveform at a fixed time in the
# epoch. It has found the response to the cue, which pyRiemann's 8-30 Hz band leaves
# out. That is a response to the screen, and says nothing of what the user imagines.
#
# Online: a window that slides
# ----------------------------
# In use, the decoder gets the last 2 s, several times a second. We imitate that with
# windows that start every 0.25 s, and note the trial that each comes from.

samples, rate = epochs.get_data(), epochs.info["sfreq"]
starts = np.arange(0, 2.25, 0.25)
length = len(locked.times)
cuts = [samples[..., first : first + length] for first in epochs.time_as_index(starts)]
windows = np.concatenate(cuts)
window_start = np.repeat(starts, len(epochs))
trial = np.tile(np.arange(len(epochs)), len(starts))

# %%
# Windows of one trial share most of their samples, so **a trial must stay in one
# fold**, or the decoder is tested on what it was trained on. ``GroupKFold`` sees to
# that. To mimic an offline decoder that is taken online, we also make folds that train
# only on the windows that start at the cue, and still test on all.

sliding_folds = list(GroupKFold(4).split(windows, groups=trial))
locked_folds = [(fit[window_start[fit] == 0], test) for fit, test in sliding_folds]

all_experts = tf.TFClassifier(rate)
others = ["bank", "shape", "bands", "rhythm", "lines", "narrow"]
no_evoked = tf.TFClassifier(rate, experts=others)
setups = {
    "all experts, trained at the cue": (all_experts, locked_folds),
    "no evoked, trained at the cue": (no_evoked, locked_folds),
    "no evoked, trained on all windows": (no_evoked, sliding_folds),
}

fig, ax = plt.subplots(figsize=(7, 4.4), layout="constrained")
online = {}
for name, (decoder, folds) in setups.items():
    online[name] = tf.evaluate(decoder, windows, hands[trial], cv=folds, groups=trial)
    accuracy = 100 * online[name].scores_by(window_start)["accuracy"]
    ax.plot(starts, accuracy, "o-", label=name)
    print(f"{name}: {accuracy[0]:.0f}% at the cue, {accuracy[1:].mean():.0f}% later")
ax.axhline(50, color="black", linestyle="--", linewidth=1, label="guessing")
ax.set(xlabel="Start of the window after the cue (s)", ylabel="Accuracy (%)")
ax.legend(loc="lower right", bbox_to_anchor=(1, 0.08))
fig.suptitle("Decoding a sliding window (simulated EEG)")
plt.show()

# %%
# The offline decoder is the best on the window that starts at the cue, and on average
# the worst on the later ones. There the wave is not where the evoked expert looks, so
# its large weight goes to noise. Without that expert, the score at the cue is lower,
# but it is about what the user will get.
#
# **For online use, leave the evoked expert out**, and train and score on windows like
# those that the decoder will get. :doc:`/accuracy` compares ``TFClassifier`` with
# other decoders on real EEG.
