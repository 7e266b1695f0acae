"""
Build a paper's method as a pipeline
====================================

Khan and Ali (2016) find seizures in newborn EEG from the ridges of an adaptive
directional time-frequency distribution, the ADTFD. Here you build their method stage
by stage, score it, swap a stage, and search what the paper leaves open.

The EEG is 200 seizure and 200 background epochs of 8 s, published by N. A. Khan. It
is very likely the paper's set, though no source says so.
"""

import tempfile

import matplotlib.pyplot as plt
import numpy as np
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import sklearn_tfeeg as tf

# %%
# Look at a seizure
# -----------------
# A spectrogram blurs. The Wigner-Ville distribution (WVD) is sharp, but shows false
# terms between the true ones. The ADTFD smooths the WVD along the local direction of
# each ridge, which keeps the ridges and removes most of the rest.

eeg = tf.datasets.load_neonatal()
X, y = eeg.data, eeg.target

fig, axes = plt.subplots(1, 3, figsize=(9, 4), sharey=True, layout="constrained")
names = ["spectrogram", "wvd", "adtfd"]
tf.plotting.plot_distributions(X[y == 1][0], eeg.sfreq, names, ax=axes)
fig.suptitle("The first seizure epoch under three distributions")
plt.show()

# %%
# The method, stage by stage
# --------------------------
# ``ADTFDTransformer`` turns each epoch into an image. ``IFIAFeatures`` follows its
# ridges, and describes their instantaneous frequency and amplitude. ``MRMRSelector``
# keeps features that are relevant and not redundant, and a linear SVM decides.
#
# The first two stages learn nothing, so we wrap them in ``PerEpoch``. It runs them in
# batches, and its ``memory`` keeps each epoch's features for later fits.
# ``recipes.adtfd_ifia`` gives such a pipeline in one call.

cache = tempfile.TemporaryDirectory()
stages = Pipeline([("tfd", tf.ADTFDTransformer()), ("ifia", tf.IFIAFeatures())])
model = Pipeline(
    [
        ("features", tf.PerEpoch(stages, memory=cache.name)),
        ("scale", StandardScaler()),
        ("select", tf.MRMRSelector(k=20)),
        ("classify", SVC(kernel="linear")),
    ]
)

# %%
# Score it
# --------
# The paper reports 97.5%, leaving out one epoch at a time (``cv="loo"``). Neighbouring
# epochs resemble each other, so we take the stricter test of ten unshuffled folds, and
# get less. The set names no patients, so neither score is that of a new patient.
# :doc:`/reproduction` has both.

report = tf.evaluate(model, X, y, cv=10)
print(report)

# %%
# Swap a stage
# ------------
# Does the adaptive smoothing matter? A parameter's name is its path through the
# pipeline, and a whole stage is a parameter too. We put the plain WVD in its place,
# and ``evaluation.compare`` weighs the difference against the noise of the same folds.

wvd_model = clone(model).set_params(features__transformer__tfd=tf.QuadraticTFD("wvd"))
wvd_report = tf.evaluate(wvd_model, X, y, cv=10)
print(f"ADTFD: {report.accuracy:.1%}, WVD: {wvd_report.accuracy:.1%}")
print(tf.evaluation.compare(report, wvd_report))

# %%
# The ADTFD is ahead, but ten folds are too few to call the difference clear.
#
# Search what the paper leaves open
# ---------------------------------
# It gives neither the size of the smoothing kernel nor the number of selected
# features. Thanks to the cache, ``GridSearchCV`` computes each epoch's features once
# for each kernel, however many folds and values of ``k`` there are.

sizes, counts = [33, 65], [5, 10, 20]
grid = {"features__transformer__tfd__kernel_size": sizes, "select__k": counts}
search = GridSearchCV(model, grid, cv=3).fit(X, y)
accuracies = 100 * np.reshape(search.cv_results_["mean_test_score"], (len(sizes), -1))

fig, ax = plt.subplots(figsize=(7, 3.6), layout="constrained")
for size, accuracy in zip(sizes, accuracies, strict=True):
    ax.plot(counts, accuracy, "o-", label=f"kernel_size={size}")
ax.set(xlabel="Features selected", ylabel="Accuracy (%)", xticks=counts)
ax.legend()
fig.suptitle("Mean accuracy over the search's three folds")
plt.show()

# %%
# Decide what to report
# ---------------------
# The best score of a search tends to be too hopeful, the more so the larger the grid.
# Give the whole search to ``evaluate``, which repeats it within each training fold.

nested = tf.evaluate(search, X, y, cv=3)
print(f"best in the search: {search.best_score_:.1%}, nested: {nested.accuracy:.1%}")
cache.cleanup()

# %%
# With a grid this small, chance can put either figure ahead. **Report the nested
# one**, since its test epochs had no part in the choice. :doc:`/guide/papers` has the
# other papers' recipes, and :doc:`/guide/choosing` helps to pick stages of your own.
