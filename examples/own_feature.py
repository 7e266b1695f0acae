"""
Add a feature of your own
=========================

You have an idea for a feature, and want to know whether it is worth having. Here you
write it as a function, check it, put it beside the library's features, and test
whether it adds anything.

The EEG is intracranial, between seizures and during them: sets D and E of Andrzejak
et al. (2001, University of Bonn; for research and education). They name no patients,
so the scores compare features, and are not those of a new patient.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import sklearn_tfeeg as tf

# %%
# Write the function
# ------------------
# The Teager energy (Kaiser 1990), :math:`x_n^2 - x_{n-1} x_{n+1}`, grows with both
# amplitude and frequency. Our function takes ``(n_epochs, n_channels, n_times)`` and
# gives a column for each channel. It takes the logarithm, since energies span orders
# of magnitude, with a floor for flat channels.


def log_teager(X):
    X = np.asarray(X, dtype=float)
    X = X - X.mean(axis=-1, keepdims=True)
    energy = np.abs(X[..., 1:-1] ** 2 - X[..., :-2] * X[..., 2:]).mean(axis=-1)
    return np.log(np.maximum(energy, np.finfo(float).tiny))


# %%
# Check it against a known answer. A sine of amplitude :math:`A` and :math:`\omega`
# radians a sample has the energy :math:`A^2 \sin^2 \omega`.

omega = 2 * np.pi / 20
sine = 3 * np.sin(omega * np.arange(200)).reshape(1, 1, -1)
computed, expected = np.exp(log_teager(sine).item()), 9 * np.sin(omega) ** 2
print(f"computed {computed:.6f}, expected {expected:.6f}")

# %%
# Make it a step
# --------------
# ``FunctionTransformer`` makes a step of the function, and ``make_union`` puts its
# column beside those of ``SpectralFeatures``.

eeg = tf.datasets.load_bonn(sets="DE")
X, y = eeg.data[:, np.newaxis], eeg.target  # one channel

teager = FunctionTransformer(log_teager)
spectral = tf.SpectralFeatures(eeg.sfreq, ["centroid", "entropy"])
table = make_union(spectral, teager).fit_transform(X)

fig, ax = plt.subplots(figsize=(7, 4.4), layout="constrained")
for code, name in enumerate(["between seizures", "seizure"]):
    ax.scatter(table[y == code, 0], table[y == code, -1], s=18, label=name)
ax.set(xlabel="Spectral centroid (Hz)", ylabel="Log Teager energy")
ax.legend(loc="lower right")
fig.suptitle("Each epoch, by a built-in feature and by ours")
plt.show()

# %%
# Does it help?
# -------------
# Score the same learner on the same folds, without and with the new column. Give it a
# rival too. Neither spectral feature sees amplitude, and these seizures are large, so
# any measure of size might do as well. The plainest is the variance.
#
# ``PerEpoch`` declares that the steps in it learn nothing and treat each epoch alone,
# so ``evaluate`` runs them once for all folds. A step that learns, as the scaler does,
# must come after it.


def log_variance(X):
    return np.log(np.var(np.asarray(X), axis=-1))


candidates = {
    "spectral": spectral,
    "with variance": make_union(spectral, FunctionTransformer(log_variance)),
    "with Teager": make_union(spectral, teager),
}
reports = {}
for name, features in candidates.items():
    model = make_pipeline(tf.PerEpoch(features), StandardScaler(), LogisticRegression())
    reports[name] = tf.evaluate(model, X, y, cv=10)
    print(f"{name}: {reports[name].accuracy:.1%}")

# %%
# ``evaluation.compare`` says whether a difference is more than the noise of the folds.
# We tell it that we make two comparisons.

for rival in ["spectral", "with variance"]:
    difference = tf.evaluation.compare(
        reports["with Teager"], reports[rival], n_comparisons=2
    )
    print(f"Against {rival!r}:\n{difference}")

# %%
# The Teager energy clearly adds to the spectral features, but these data do not show
# that it beats the variance. Keep a measure of size, and claim no more for this one.
#
# A feature of a time-frequency image is written the same way: behind
# ``SpectrogramImage``, your function gets ``(n_epochs, n_channels, n_freqs,
# n_frames)``. :doc:`/guide/features` lists what is built in. Store a model that holds
# your own function with joblib, since ``io.save_model`` takes only
# :doc:`known steps </guide/models>`.
