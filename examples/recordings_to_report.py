"""
From recordings to a report and a prediction
============================================

You have EDF files from several people, and want to know whether a classifier will
work on someone new. Here you cut the files into epochs, score a model, save it, and
apply it to new people.

The EEG is of people at rest and doing mental arithmetic, recorded and labelled by
Zyma et al. (2019; PhysioNet, doi:10.13026/C2JQ1P, ODC-By 1.0).
"""

import tempfile
from pathlib import Path

import edfio
import matplotlib.pyplot as plt
import numpy as np

import sklearn_tfeeg as tf

# %%
# A folder like yours
# -------------------
# We write a minute of each task for twelve people into a temporary folder. With files
# of your own, skip this step. The last three people are set aside, and no model will
# be trained on them.
#
# .. code-block:: text
#
#     recordings/
#         arithmetic/   sub-00.edf ... sub-08.edf
#         rest/         sub-00.edf ... sub-08.edf
#     new/
#         arithmetic/   sub-09.edf ... sub-11.edf
#         rest/         sub-09.edf ... sub-11.edf

source = tf.datasets.load_mental_arithmetic(subjects=range(12))
temporary = tempfile.TemporaryDirectory()
work = Path(temporary.name)

for person in range(12):
    for code, task in enumerate(source.target_names):
        chosen = (source.groups == person) & (source.target == code)
        minute = np.hstack(source.data[chosen])
        signals = [
            edfio.EdfSignal(samples, source.sfreq, label=name, physical_dimension="uV")
            for name, samples in zip(source.ch_names, minute, strict=True)
        ]
        folder = work / ("new" if person >= 9 else "recordings") / task
        folder.mkdir(parents=True, exist_ok=True)
        edfio.Edf(signals).write(folder / f"sub-{person:02}.edf")

# %%
# Cut epochs
# ----------
# ``io.read_epochs`` takes the classes from the folders and the people from the file
# names. Labels can also come from :doc:`annotations or tables </guide/events>`. Check
# what it found before you go on.

eeg = tf.io.read_epochs(work / "recordings", duration=5)
X, y = eeg.data, np.array(eeg.target_names)[eeg.target]
print("epochs, channels, samples:", X.shape)
print(f"{eeg.sfreq:g} Hz:", *eeg.ch_names)
print("classes:", *eeg.target_names)
print(len(eeg.group_names), "groups, by", eeg.grouped_by)

# %%
# Score a model on people it has not seen
# ---------------------------------------
# ``TFClassifier`` needs no settings, and takes the sampling rate from the epochs. With
# ``groups``, ``evaluate`` never puts one person on both sides of a split.

model = tf.TFClassifier()
report = tf.evaluate(model, X, y, groups=eeg.groups)
print(report)

# %%
# Read the interval and the verdict before the score: nine people leave much doubt.
# People also differ widely, so look at each one.

fig, ax = plt.subplots(figsize=(7, 4.4), layout="constrained")
ax.barh(eeg.group_names, 100 * report.group_scores["balanced_accuracy"])
ax.axvline(50, color="black", linestyle="--", linewidth=1)
ax.set(xlabel="Balanced accuracy (%); guessing gives 50", xlim=(0, 100))
ax.invert_yaxis()
fig.suptitle("Each person's score, from a model trained on others")
plt.show()

# %%
# Save the model
# --------------
# Scoring is done, so we fit on all epochs. The file keeps the rate, the channels and
# the unit, and loading it runs no code.

model.fit(X, y, groups=eeg.groups)
tf.io.save_model(model, work / "model.tfeeg", ch_names=eeg.ch_names, unit="uV")

# %%
# Apply it to new people
# ----------------------
# ``io.load_model`` gives the estimator back. It takes epochs that are cut as in
# training.

loaded = tf.io.load_model(work / "model.tfeeg")
column = list(loaded.classes_).index("arithmetic")

fig, axes = plt.subplots(1, 3, figsize=(9, 3.6), sharey=True, layout="constrained")
for ax, name in zip(axes, ["sub-09", "sub-10", "sub-11"], strict=True):
    for task in ["rest", "arithmetic"]:
        new = tf.io.read_epochs(work / "new" / task / f"{name}.edf", duration=5)
        probability = loaded.predict_proba(new.data)[:, column]
        ax.plot(new.onsets, probability, "o-", label=task)
    ax.axhline(0.5, color="black", linestyle="--", linewidth=1)
    ax.set(title=name, xlabel="Start of the epoch (s)", ylim=(0, 1))
axes[0].set_ylabel("Probability of arithmetic")
fig.legend(handles=ax.lines[:2], title="Recording", loc="outside right center")
fig.suptitle("The saved model on three new people")
plt.show()
temporary.cleanup()

# %%
# Epochs above the dashed line are called arithmetic. As the scores by person foretold,
# the model does not suit everyone: some people's EEG lies on one side of the line
# whatever they do. Before you rely on it for someone, try it on a labelled minute of
# theirs.
#
# The same in a terminal
# ----------------------
# ``inspect`` shows how the files are understood, and ``--report`` writes one page to
# share, with the scores, the confusion matrix, the ROC curve and the settings.
#
# .. code-block:: console
#
#     $ tfeeg inspect recordings/ --duration 5
#     $ tfeeg evaluate tf_classifier recordings/ --duration 5 --report report.html
#     $ tfeeg train tf_classifier recordings/ --duration 5 -o model.tfeeg
#     $ tfeeg predict model.tfeeg new/ -o epochs.csv
#
# See :doc:`/guide/recordings` for other formats and layouts, :doc:`/guide/models` for
# the predictions, and :doc:`/accuracy` for what the model scores on other tasks.
