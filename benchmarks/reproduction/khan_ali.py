"""Table 2 of Khan and Ali (2016)."""

from itertools import product

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.model_selection import StratifiedKFold
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import sklearn_tfeeg as tf
from benchmarks.pages import gap, note, score, table
from sklearn_tfeeg.selection import mrmr

PAPER = {  # sensitivity, specificity, accuracy
    "wvd": (90.5, 93.5, 92.0),
    "spectrogram": (94.5, 89.0, 91.75),
    "swvd": None,
    "ckd": None,
    "embd": (97.0, 94.5, 95.75),
    "adtfd": (99.0, 96.0, 97.5),
}
COUNTS = (25, 20, 15, 10)
KERNEL_SIZES, BANDWIDTHS, AMPLITUDES = (65, 49, 97), (6, 3, 10), ("value", "root")
N_FEATURES = 25

TEXT = """
## Khan and Ali (2016), Table 2

The neonatal set: 200 seizure and 200 background epochs. It is very likely the paper's, but
no source says so. The model is `adtfd_ifia(32, tfd=...)`, with `k` chosen from {counts} by
an inner shuffled 5-fold cross-validation; ties keep more features. The paper's protocol is
leave-one-out. Neighbouring seizure epochs resemble each other and there are no patient
ids, so that protocol flatters every method; the last column uses ten contiguous folds.

{table}

The nested search also chooses `kernel_size` from {sizes}, `bandwidth` from {bandwidths} and
`amplitude` from "value" and "root". The defaults `n_components=4` and `bandwidth=6` were
themselves picked on this set, so the other rows are slightly optimistic.

With its defaults the ADTFD gets {errors} of 400 epochs wrong, and with the nested search
{nested_errors}; the paper has 10. The inner folds tell the settings apart by a few epochs, so
the wider search mostly picks noise. The paper gives no kernel size, ridge bandwidth, number of
selected features or SVM setting, and does not say whether it selected features inside the
folds. Any of these could account for a gap of this size; which one does is not known.
"""


class NestedSearch(ClassifierMixin, BaseEstimator):
    """The recipe's learners, with a block of 25 columns and `k` chosen by inner folds.

    It does the work of `GridSearchCV`, but ranks the columns once for all values of `k`.
    """

    def fit(self, X, y):
        blocks = np.arange(X.shape[1]).reshape(-1, N_FEATURES)
        hits = np.zeros((len(blocks), len(COUNTS)))
        for train, test in StratifiedKFold(5, shuffle=True, random_state=0).split(X, y):
            scaled = StandardScaler().fit(X[train]).transform(X)
            for block, row in zip(blocks, hits, strict=True):
                order = block[mrmr(scaled[train][:, block], y[train], k="all")[0]]
                for position, k in enumerate(COUNTS):
                    chosen = scaled[:, order[:k]]
                    model = SVC(kernel="linear").fit(chosen[train], y[train])
                    row[position] += np.sum(model.predict(chosen[test]) == y[test])
        block, position = np.unravel_index(hits.argmax(), hits.shape)
        self.columns_, self.classes_ = blocks[block], np.unique(y)
        learners = tf.recipes.adtfd_ifia(32)[1:].set_params(select__k=COUNTS[position])
        self.model_ = learners.fit(X[:, self.columns_], y)
        return self

    def predict(self, X):
        return self.model_.predict(X[:, self.columns_])


def searched_features(eeg):
    blocks = []
    for size in KERNEL_SIZES:
        images = tf.ADTFDTransformer(kernel_size=size, n_jobs=-1).fit_transform(eeg.data)
        for bandwidth, amplitude in product(BANDWIDTHS, AMPLITUDES):
            step = tf.IFIAFeatures(eeg.sfreq, bandwidth=bandwidth, amplitude=amplitude)
            blocks.append(step.fit_transform(images))
    return np.hstack(blocks)


def section():
    eeg = tf.datasets.load_neonatal()
    runs = [
        (name, paper, tf.recipes.adtfd_ifia(32, tfd=name)["features"].fit_transform(eeg.data))
        for name, paper in PAPER.items()
    ]
    runs.append(("adtfd, nested search", PAPER["adtfd"], searched_features(eeg)))
    rows, errors = [], []
    for name, paper, features in runs:
        one_out, contiguous = (
            tf.evaluate(NestedSearch(), features, eeg.target, cv=cv, n_jobs=-1)
            for cv in ("loo", 10)
        )
        note(f"{name}: {one_out}")
        errors.append(np.sum(one_out.predictions != eeg.target))
        rows.append(
            [
                name,
                paper[2] if paper else "not given",
                score(one_out),
                gap(one_out.accuracy, paper[2]) if paper else "",
                f"{paper[0]} / {paper[1]}" if paper else "",
                f"{100 * one_out.sensitivity:.1f} / {100 * one_out.specificity:.1f}",
                score(contiguous),
            ]
        )
    headings = ["distribution", "paper", "ours", "gap"]
    headings += ["paper's sens. / spec.", "our sens. / spec.", "ours, contiguous folds"]
    return TEXT.format(
        table=table(headings, rows),
        counts=sorted(COUNTS),
        sizes=sorted(KERNEL_SIZES),
        bandwidths=sorted(BANDWIDTHS),
        errors=errors[-2],
        nested_errors=errors[-1],
    )
