"""The real EEG that the speed benchmarks run on."""

from sklearn.pipeline import make_pipeline
from sklearn.utils import Bunch

import sklearn_tfeeg as tf


def load():
    bonn, neonatal = tf.datasets.load_bonn(sets="AE"), tf.datasets.load_neonatal()
    to_bands = make_pipeline(tf.SpectrogramImage(), tf.BandSplitter(bonn.sfreq))
    return Bunch(
        neonatal=neonatal.data,
        neonatal_target=neonatal.target,
        bands=to_bands.fit_transform(bonn.data),
        bonn_target=bonn.target,
        arithmetic=tf.datasets.load_mental_arithmetic().data,
    )
