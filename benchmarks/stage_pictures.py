"""The picture that opens the README, and its square form for the site."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import sklearn_tfeeg as tf
from sklearn_tfeeg import plotting


def stages(shape, size):
    """One simulated seizure on its way through the README's pipeline."""
    figure = Figure(size, layout="constrained")
    axes = figure.subplots(*shape)
    eeg = tf.datasets.make_seizure_epochs(60, random_state=0)
    model = make_pipeline(
        tf.ADTFDTransformer(), tf.IFIAFeatures(eeg.sfreq), StandardScaler(), tf.MRMRSelector(k=10)
    )
    table = model.fit_transform(eeg.data, eeg.target)
    is_seizure = eeg.target == 1
    epoch = np.flatnonzero(is_seizure)[1]  # a clear one
    image = model[0].transform(eeg.data[[epoch]])[0, 0]
    times = np.arange(eeg.data.shape[-1]) / eeg.sfreq
    signal_ax, image_ax, ridge_ax, feature_ax = axes.flat

    signal_ax.plot(times, eeg.data[epoch, 0], color="0.15", linewidth=0.8)
    signal_ax.set(title="1. A simulated seizure", xlabel="Time (s)", yticks=[], xlim=(0, 8))

    plotting.plot_image(image, eeg.sfreq, scale="root", cmap="magma", ax=image_ax)
    image_ax.set(title="2. ADTFDTransformer: an image", ylim=(0, 8))

    plotting.plot_image(image, eeg.sfreq, scale="root", cmap="Greys", ax=ridge_ax)
    ridge_ax.images[0].set_alpha(0.4)
    rows, _ = tf.features.ridges(image)
    ridge_ax.plot(times, rows.T * eeg.sfreq / (2 * len(image)), ".", markersize=2.5)
    ridge_ax.set(title="3. IFIAFeatures: its ridges", ylim=(0, 8))

    # The table keeps the columns' own order, so find the two that were chosen first.
    kept = model[-1].get_support(indices=True)
    first, second = table[:, np.searchsorted(kept, model[-1].order_[:2])].T
    names = model[:-1].get_feature_names_out()[model[-1].order_[:2]]
    feature_ax.scatter(first[~is_seizure], second[~is_seizure], 14, "0.6", label="background")
    feature_ax.scatter(first[is_seizure], second[is_seizure], 14, "C3", label="seizure")
    feature_ax.scatter(first[epoch], second[epoch], 130, "none", edgecolors="0.1", label="this one")
    xlabel, ylabel = (name.removeprefix("ch0__") for name in names)
    feature_ax.set(title="4. MRMRSelector: features", xlabel=xlabel, ylabel=ylabel)
    feature_ax.set(xticks=[], yticks=[])
    feature_ax.legend(fontsize="small", handletextpad=0.1, borderpad=0.3, labelspacing=0.3)
    for ax in axes.flat:
        ax.title.set_fontsize(11)
    figure.get_layout_engine().set(w_pad=0.08, h_pad=0.06)
    return figure


PICTURES = {
    "stages": partial(stages, (1, 4), (12, 2.7)),
    "stages_square": partial(stages, (2, 2), (6.2, 4.7)),
}
