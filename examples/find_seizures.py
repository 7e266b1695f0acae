"""
Find seizures in a continuous recording
=======================================

A classifier labels epochs. For a long recording you want events: when each seizure
starts, and how long it lasts. Here you train an ``EventDetector`` on annotated
recordings, score its events, and run it as the samples arrive.

The EEG is real, but **the recordings are joined from separate segments**: the
intracranial sets of Andrzejak et al. (2001, University of Bonn; for research and
education). They show the steps, and their scores say nothing of a clinic.
"""

import matplotlib.pyplot as plt
import numpy as np

import sklearn_tfeeg as tf

# %%
# Join segments into recordings
# -----------------------------
# Sets C and D were recorded between seizures, and set E during them. We make ten
# recordings of twenty segments, two of which are seizures, and use no segment twice.
#
# A step at a join would look like a spike, so each segment fades into the next over
# one second. The background is joined in the same way, so a join does not give a
# seizure away.

bonn = tf.datasets.load_bonn(sets="CDE")
sfreq = bonn.sfreq
segments = np.asarray(bonn.data - bonn.data.mean(axis=1, keepdims=True))
rng = np.random.default_rng(0)
background = rng.permutation(segments[bonn.target < 2])
ictal = rng.permutation(segments[bonn.target == 2])

n_fade = round(sfreq)
fade_in = np.sin(np.linspace(0, np.pi / 2, n_fade))
hop = segments.shape[1] - n_fade


def join(pieces):
    """Fade each piece into the next, and return an array (1 channel, n_times)."""
    joined = pieces[0]
    for piece in pieces[1:]:
        overlap = joined[-n_fade:] * fade_in[::-1] + piece[:n_fade] * fade_in
        joined = np.concatenate([joined[:-n_fade], overlap, piece[n_fade:]])
    return joined[np.newaxis]


recordings, seizures = [], []
for number in range(10):
    pieces = background[20 * number : 20 * number + 20].copy()
    places = [rng.integers(3, 8), rng.integers(13, 18)]
    pieces[places] = ictal[2 * number : 2 * number + 2]
    recordings.append(join(pieces))
    seizures.append([(place * hop / sfreq + 0.5, hop / sfreq) for place in places])

# %%
# Train
# -----
# A recording is an array, an ``mne.io.Raw`` or a file, and its events are pairs of
# onset and duration in seconds. We train on six recordings. The detector sets its
# threshold on those that it holds out in turn.
#
# With real patients, pass them as ``groups``, and test on other patients. The Bonn
# segments name none, so the same five people may be on both sides here.

detector = tf.EventDetector(sfreq=sfreq, label="sz")
detector.fit(recordings[:6], seizures[:6])
print(f"threshold: {detector.threshold_:.2f}")

# %%
# Detect
# ------
# ``predict`` returns the events, with the smoothed probability that they come from.

recording, annotated = recordings[6], seizures[6]
found = detector.predict(recording)
for onset, duration in annotated:
    print(f"annotated: {onset:.0f} to {onset + duration:.0f} s")
for event in found:
    print(f"found:     {event.onset:.0f} to {event.onset + event.duration:.0f} s")

fig, (top, bottom) = plt.subplots(2, figsize=(8, 5), sharex=True, layout="constrained")
times = np.arange(recording.shape[1]) / sfreq
top.plot(times, recording[0], color="black", linewidth=0.3)
top.set(title="Annotated seizures", ylabel="EEG", xlim=(0, times[-1]))
for onset, duration in annotated:
    top.axvspan(onset, onset + duration, color="C2", alpha=0.3)
bottom.plot(found.times, found.probabilities)
bottom.axhline(detector.threshold_, color="black", linestyle="--", linewidth=1)
bottom.set(title="Found seizures, and the threshold", ylim=(0, 1.05))
bottom.set(xlabel="Time (s)", ylabel="Probability")
for event in found:
    bottom.axvspan(event.onset, event.onset + event.duration, color="C1", alpha=0.3)
fig.suptitle("A held-out recording, joined from Bonn segments")
plt.show()

# %%
# The trains of tall spikes were recorded between seizures, and count as background.
# Gaps in the curve are stretches that the detector took for faulty signal and did not
# judge; ``found.flagged`` lists them for review.
#
# The second seizure is missed: its probability rises, but stays below the threshold.
# To trade misses for false alarms, train with ``sensitivity`` or
# ``false_alarms_per_day``.
#
# Score the events
# ----------------
# ``evaluation.score_events`` counts found, missed and false events by
# :doc:`SzCORE's rules </guide/event-scores>`. We give it all four held-out recordings.

detections = detector.predict(recordings[6:])
scores = tf.evaluation.score_events(seizures[6:], detections)
print({name: scores.event[name] for name in ["found", "missed", "false_alarms"]})

# %%
# These seizures start at full strength, and the segments were chosen to be free of
# artefacts. Real recordings are not so kind. Half an hour also gives no rate of false
# alarms: that takes many hours, with sleep and meals in them.
# :doc:`/detection-accuracy` has results on scalp EEG of unseen patients.
#
# As the samples arrive
# ---------------------
# A stream takes chunks of any size, and finds the same events as ``predict``. We feed
# it a second at a time, up to the first alarm.

stream = detector.stream()
chunk = round(sfreq)
for stop in range(chunk, recording.shape[1], chunk):
    stream.feed(recording[:, stop - chunk : stop])
    if stream.ongoing:
        break
print(f"alarm at {stop / sfreq:.0f} s, for an onset at {stream.ongoing.onset:.0f} s")
print(f"longest possible delay: {detector.delay_:.1f} s")

# %%
# The alarm comes some seconds after the onset that it reports, because the detector
# smooths over time. If that is too late for your use, lower ``smoothing`` and
# ``min_duration``, and count the false alarms again. :doc:`/guide/detection` explains
# both, and how to do all this on a folder of files with ``tfeeg detect``.
