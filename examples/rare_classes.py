"""
Find a rare class
=================

When one epoch in eleven is what you look for, a model that never finds it is 91%
accurate. Here you read the scores that reveal this, and choose between misses and
false alarms.

The EEG is of people at rest and doing mental arithmetic, recorded and labelled by
Zyma et al. (2019; PhysioNet, doi:10.13026/C2JQ1P, ODC-By 1.0). We make arithmetic
rare by leaving most of it out.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.metrics import ConfusionMatrixDisplay

import sklearn_tfeeg as tf

# %%
# Epochs with a rare class
# ------------------------
# We cut the 10 s epochs into pieces of 2 s. Of each person we keep all thirty at rest,
# and every tenth of the thirty during arithmetic.

eeg = tf.datasets.load_mental_arithmetic(subjects=range(12))
pieces = np.stack(np.split(np.asarray(eeg.data), 5, axis=-1), axis=1)
X = np.concatenate(pieces)
y = np.repeat(np.array(eeg.target_names)[eeg.target], 5)
people = np.repeat(np.asarray(eeg.groups), 5)

keep = (y == "rest") | (np.arange(len(y)) % 10 == 0)
X, y, people = X[keep], y[keep], people[keep]
share = np.mean(y == "arithmetic")
print(f"{len(y)} epochs, of which {share:.0%} are arithmetic")

# %%
# Accuracy hides the misses
# -------------------------
# We score ``TFClassifier`` on people that it has not seen. Compare its accuracy with
# that of always answering "rest", and then read the sensitivity: the share of the
# arithmetic epochs that it finds.

model = tf.TFClassifier(eeg.sfreq)
plain = tf.evaluate(model, X, y, groups=people, cv=4, pos_label="arithmetic")
print(f"accuracy: {plain.accuracy:.0%}; always 'rest': {plain.baseline:.0%}")
print(f"sensitivity: {plain.sensitivity:.0%}; specificity: {plain.specificity:.0%}")
print(f"ROC AUC: {plain.roc_auc:.2f}")

# %%
# It misses the rare class. The ROC AUC is above the 0.5 of guessing, so the model tends
# to rank arithmetic above rest. But ``predict`` names the more probable class, and on
# weak evidence that is always the common one.
#
# Weigh the classes alike
# -----------------------
# ``class_weight="balanced"`` decides as if both classes were equally common.

model = tf.TFClassifier(eeg.sfreq, class_weight="balanced")
balanced = tf.evaluate(model, X, y, groups=people, cv=4, pos_label="arithmetic")

fig, axes = plt.subplots(1, 2, figsize=(8, 4), layout="constrained")
reports = {"No weights": plain, "With weights": balanced}
for ax, (name, report) in zip(axes, reports.items(), strict=True):
    ConfusionMatrixDisplay.from_predictions(
        y, report.predictions, ax=ax, cmap="Blues", colorbar=False
    )
    ax.set_title(f"{name}: accuracy {report.accuracy:.0%}")
    print(f"{name}: balanced accuracy {report.balanced_accuracy:.0%}")
fig.suptitle("Epochs of unseen people")
plt.show()

# %%
# It now finds more of the rare class, and raises more false alarms. Accuracy falls,
# while balanced accuracy, the mean of sensitivity and specificity, rises. That is why
# a report's verdict goes by balanced accuracy.
#
# See every threshold
# -------------------
# Class weights only move the threshold, from a probability of 0.5 to about the share
# of the rare class. A report keeps the held-out probabilities, so we can try them all.

probability = plain.scores[:, list(plain.classes).index("arithmetic")]
is_rare = y == "arithmetic"
thresholds = np.linspace(0, 0.55, 111)
alarms = probability > thresholds[:, np.newaxis]

fig, ax = plt.subplots(figsize=(7, 4), layout="constrained")
ax.plot(thresholds, 100 * alarms[:, is_rare].mean(axis=1), label="arithmetic: found")
ax.plot(thresholds, 100 * alarms[:, ~is_rare].mean(axis=1), label="rest: false alarms")
ax.axvline(share, color="black", linestyle=":", label="balanced")
ax.axvline(0.5, color="black", linestyle="--", label="default")
ax.set(xlabel="Threshold on the probability", ylabel="Epochs called arithmetic (%)")
ax.legend(loc="upper center")
fig.suptitle("A lower threshold finds more, and raises more false alarms")
plt.show()

precision = is_rare[balanced.predictions == "arithmetic"].mean()
print(
    f"With weights: sensitivity {balanced.sensitivity:.0%}, precision {precision:.0%}"
)

# %%
# Precision is the share of alarms that are right. With balanced weights most are
# false, and more would be if the class were rarer. Use the weights where a miss costs
# much more than a false alarm, as when a person reviews the alarms. **Report
# sensitivity and precision, with the share of the class**, in place of accuracy.
#
# A threshold that you pick from this curve needs new people to test it on.
# :doc:`/guide/evaluation` lists the other ways in which a score can leak.
