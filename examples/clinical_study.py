"""
A clinical study: one answer for each person
============================================

You have a resting EEG of each patient and each control, and ask whether it tells them
apart. The label belongs to the person, and so must the score. Here you read a study
in the BIDS layout, score a classifier by person, and classify someone new.

**The study is simulated**: no patient was recorded.
"""

import tempfile
from pathlib import Path

import edfio
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import signal

import sklearn_tfeeg as tf

# %%
# Simulate the study
# ------------------
# The patients' alpha rhythm is slower on average, as in some dementias, but the groups
# overlap. As in real EEG, each person also has traits that are unrelated to the
# diagnosis: here, the size of the rhythm and of the background in each channel.

rng = np.random.default_rng(0)
sfreq, channels = 100, ["C3", "C4", "T7", "T8", "P3", "P4", "O1", "O2"]


def record(file, diagnosis):
    """Write 40 s of one simulated person's EEG."""
    peak = rng.normal(8 if diagnosis == "patient" else 10, 0.8)
    sos = signal.butter(2, (peak - 1, peak + 1), "bandpass", fs=sfreq, output="sos")
    noise = rng.normal(size=(2, len(channels), 40 * sfreq))
    sizes = rng.lognormal(0, 0.3, size=(2, len(channels), 1))
    alpha = 50 * sizes[0] * signal.sosfilt(sos, noise[0])
    background = 5 * sizes[1] * signal.lfilter([1], [1, -0.9], noise[1])
    signals = [
        edfio.EdfSignal(samples, sfreq, label=name, physical_dimension="uV")
        for name, samples in zip(channels, alpha + background, strict=True)
    ]
    file.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals).write(file)


temporary = tempfile.TemporaryDirectory()
study = Path(temporary.name, "study")
participants = pd.DataFrame(
    {
        "participant_id": [f"sub-{number:02}" for number in range(1, 41)],
        "diagnosis": ["control", "patient"] * 20,
    }
)
for person, diagnosis in participants.to_numpy():
    record(study / person / "eeg" / f"{person}_task-rest_eeg.edf", diagnosis)
participants.to_csv(study / "participants.tsv", sep="\t", index=False)

# %%
# The folder now looks as yours might:
#
# .. code-block:: text
#
#     study/
#         participants.tsv                       participant_id  diagnosis
#         sub-01/eeg/sub-01_task-rest_eeg.edf    sub-01          control
#         sub-02/eeg/sub-02_task-rest_eeg.edf    sub-02          patient
#         ...
#
# Read it
# -------
# ``file_labels`` names the table and, after a colon, its column. ``io.read_epochs``
# gives each epoch its person's label, and notes the person in ``groups``.

labels = f"{study / 'participants.tsv'}:diagnosis"
eeg = tf.io.read_epochs(study, duration=4, file_labels=labels)
X, y = eeg.data, np.array(eeg.target_names)[eeg.target]
print(f"{len(X)} epochs of {len(eeg.group_names)} people")

# %%
# Score people
# ------------
# With ``groups``, ``evaluate`` tests each person on a model that has not seen them.
# Since each has one label, the report's ``people`` holds a second report, in which a
# person gets the class with the highest mean probability over their epochs. This is
# the result to publish.

model = tf.TFClassifier()
report = tf.evaluate(model, X, y, groups=eeg.groups, cv=4)
people = report.people
for score in ["accuracy", "sensitivity", "specificity"]:
    low, high = people.intervals[score]
    print(f"{score}: {getattr(people, score):.0%} (95% interval {low:.0%}-{high:.0%})")
print(people.verdict)

# %%
# The intervals are wide, because forty people are few. Longer recordings would not
# mend that: the epochs of one person mostly agree, also when they are wrong.

fig, ax = plt.subplots(figsize=(8, 3.8), layout="constrained")
answers = pd.DataFrame({"person": eeg.groups, "label": y, "p": report.scores[:, 1]})
answers["mean"] = answers.groupby("person")["p"].transform("mean")
answers["rank"] = answers["mean"].rank(method="dense")
for label, rows in answers.groupby("label"):
    (dots,) = ax.plot(rows["rank"], rows["mean"], "o", label=label)
    ax.plot(rows["rank"], rows["p"], ".", color=dots.get_color(), alpha=0.3)
ax.axhline(0.5, color="black", linestyle="--", linewidth=1)
ax.set(xlabel="People, in order of their mean", ylabel='Probability of "patient"')
ax.legend(title="True label")
fig.suptitle("Each person's mean, and their epochs as small dots (simulated EEG)")
plt.show()

# %%
# Why epochs are not people
# -------------------------
# Suppose that we forgot the groups, and shuffled the epochs into folds as if each came
# from another person. The model could then recognise a person by their traits, and
# recall their label. To see how much that earns, we also try labels that were dealt to
# the people at random, and so cannot be read from any EEG.

random_y = rng.permutation(participants["diagnosis"])[eeg.groups]
random_report = tf.evaluate(model, X, random_y, groups=eeg.groups, cv=4)
mixed = rng.permutation(len(X))
results = {
    "True labels,\nby person": people,
    "True labels,\nshuffled epochs": tf.evaluate(model, X[mixed], y[mixed], cv=4),
    "Random labels,\nby person": random_report.people,
    "Random labels,\nshuffled epochs": tf.evaluate(
        model, X[mixed], random_y[mixed], cv=4
    ),
}

fig, ax = plt.subplots(figsize=(7, 4.4), layout="constrained")
for (name, result), color in zip(results.items(), ["C0", "C3"] * 2, strict=True):
    ax.bar(name, 100 * result.accuracy, color=color, width=0.6)
    ax.vlines(name, *(100 * np.array(result.accuracy_interval)), color="black")
ax.axhline(50, color="black", linestyle="--", linewidth=1)  # guessing
ax.set(ylabel="Accuracy and its 95% interval (%)", ylim=(0, 100))
fig.suptitle("Shuffled epochs find a diagnosis in random labels (simulated EEG)")
plt.show()

# %%
# Shuffled epochs go wrong twice. The score is too high, even for labels that mean
# nothing. And the interval is too narrow, since it counts 400 epochs where there are
# 40 people.
#
# Classify a new person
# ---------------------
# Scoring is done, so we fit on everyone. A new recording is cut as in training, and
# gets one answer by the same rule as above.

model.fit(X, y, groups=eeg.groups)

new_file = Path(temporary.name, "new.edf")
record(new_file, "patient")
new = tf.io.read_epochs(new_file, duration=4)
mean = model.predict_proba(new.data).mean(axis=0)
print(f"{model.classes_[mean.argmax()]}, with a mean probability of {mean.max():.2f}")
temporary.cleanup()

# %%
# We simulated a patient. An answer like this is right about as often as the study's
# sensitivity and specificity say, and only for people and equipment like the study's.
# The mean probability ranks people, but is not their risk: half of this study are
# patients, which is true of few clinics.
#
# In a terminal, the same steps are:
#
# .. code-block:: console
#
#     $ tfeeg evaluate tf_classifier study/ --duration 4 \
#           --file-labels study/participants.tsv:diagnosis
#     $ tfeeg train tf_classifier study/ --duration 4 \
#           --file-labels study/participants.tsv:diagnosis -o model.tfeeg
#     $ tfeeg predict model.tfeeg new.edf --per-recording
#
# :doc:`/guide/evaluation` explains the intervals, and how to compare two models.
