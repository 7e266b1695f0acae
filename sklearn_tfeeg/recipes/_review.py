"""The rows of Table I of Mohammadi and Mahmud (2019).

The review names each row's family of features and its classifier, and no more. The
distributions, settings and exact lists of features here are this library's choices.
"""

from typing import Any

from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from .. import features as steps
from ..images import BandSplitter, GrayImage
from ..timefreq import ADTFDTransformer, QuadraticTFD
from ._assemble import Steps, assemble, at_most, checked, setting

_TIME_ENTROPIES = ("shannon_entropy", "permutation_entropy")


def _scaled(classifier: Any) -> Steps:
    return [("scale", StandardScaler()), ("classify", classifier)]


def _embd(sfreq: float | None) -> tuple[Steps, float | None]:
    """The steps up to the images, and the rate of those."""
    before, rate = at_most(sfreq)
    embd = QuadraticTFD("embd", n_freqs=setting("n_freqs", rate), time_step=4)
    return [*before, ("tfd", embd)], rate


def _gray_bands(sfreq: float | None) -> Steps:
    images, rate = _embd(sfreq)
    return [*images, ("gray", GrayImage("db", dynamic_range=60)), ("bands", BandSplitter(rate))]


def entropy_logistic(
    sfreq: float | None = None, *, n_jobs: int | None = None, memory: Any = None
) -> Pipeline:
    """Redelico et al. (2017): entropies of the signal and logistic regression.

    The features are the Shannon entropy and the permutation entropy of order 5, from
    `TimeFeatures`.

    This is a row of Table I of the review by Mohammadi and Mahmud (2019), which only outlines the
    method. The settings are this library's choices.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. No step depends on it.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale" and "classify".
    """
    checked(sfreq)
    features = [("time", steps.TimeFeatures(_TIME_ENTROPIES, order=5))]
    return assemble(features, _scaled(LogisticRegression(max_iter=1000)), n_jobs, memory)


def fourier_tree(
    sfreq: float | None = None, *, n_jobs: int | None = None, memory: Any = None
) -> Pipeline:
    """Polat and Güneş (2007): Welch's spectrum, in bands of 2 Hz, and a decision tree.

    The features are the band powers of `SpectralFeatures`, up to 100 Hz.

    This is a row of Table I of the review by Mohammadi and Mahmud (2019), which only outlines the
    method. The settings are this library's choices.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale" and "classify".
    """
    bands = setting("bands", checked(sfreq))
    features = [("spectral", steps.SpectralFeatures(sfreq, "power", bands=bands))]
    # The tree takes values closer than 1e-7 as equal, so it too needs them standardised.
    return assemble(features, _scaled(DecisionTreeClassifier(random_state=0)), n_jobs, memory)


def entropy_rbf(
    sfreq: float | None = None, *, n_jobs: int | None = None, memory: Any = None
) -> Pipeline:
    """Kannathal et al. (2005): time and spectral entropies; an RBF SVM stands in for ANFIS.

    The features are the Shannon and permutation entropies of `TimeFeatures`, and the entropy of
    `SpectralFeatures`. scikit-learn has no adaptive neuro-fuzzy inference system (ANFIS). With
    Gaussian rules, that is a radial-basis network too.

    This is a row of Table I of the review by Mohammadi and Mahmud (2019), which only outlines the
    method. The settings are this library's choices.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. The default is the data's own, if it carries one.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale" and "classify".
    """
    both = [
        ("time", steps.TimeFeatures(_TIME_ENTROPIES)),
        ("spectral", steps.SpectralFeatures(checked(sfreq), "entropy")),
    ]
    return assemble([("entropies", _union(both))], _scaled(SVC()), n_jobs, memory)


def wavelet_network(
    sfreq: float | None = None, *, n_jobs: int | None = None, memory: Any = None
) -> Pipeline:
    """Subasi (2007): wavelet sub-bands; a perceptron stands in for the mixture of experts.

    The features are those of `WaveletFeatures`. scikit-learn has no mixture of experts, whose
    experts are such networks.

    This is a row of Table I of the review by Mohammadi and Mahmud (2019), which only outlines the
    method. The settings are this library's choices.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. No step depends on it.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale" and "classify".
    """
    checked(sfreq)
    network = MLPClassifier((32,), solver="lbfgs", alpha=1, max_iter=5000, random_state=0)
    return assemble([("wavelet", steps.WaveletFeatures())], _scaled(network), n_jobs, memory)


def tf_combined(
    sfreq: float | None = None, *, n_jobs: int | None = None, memory: Any = None
) -> Pipeline:
    """Boubchir et al. (2014): signal and image features of the EMBD together, and an SVM.

    `TFFeatures`, `PixelStats` and `ShapeFeatures` describe the extended modified B distribution
    (EMBD) of `QuadraticTFD`.

    This is a row of Table I of the review by Mohammadi and Mahmud (2019), which only outlines the
    method. The settings are this library's choices.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it. A rate above 256 is first
        brought down to that.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale" and "classify".
    """
    images, rate = _embd(sfreq)
    both = [
        ("tf", steps.TFFeatures(rate)),
        ("pixel", steps.PixelStats()),
        ("shape", steps.ShapeFeatures()),
    ]
    return assemble([*images, ("describe", _union(both))], _scaled(SVC()), n_jobs, memory)


def tf_haralick(
    sfreq: float | None = None, *, n_jobs: int | None = None, memory: Any = None
) -> Pipeline:
    """Boubchir et al. (2014): Haralick's statistics of the EMBD's bands, and an SVM.

    `GLCMFeatures` describes the top 60 dB of the extended modified B distribution (EMBD) of
    `QuadraticTFD`, band by band.

    This is a row of Table I of the review by Mohammadi and Mahmud (2019), which only outlines the
    method. The settings are this library's choices.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it. A rate above 256 is first
        brought down to that.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale" and "classify".
    """
    features = [*_gray_bands(sfreq), ("texture", steps.GLCMFeatures("haralick"))]
    return assemble(features, _scaled(SVC()), n_jobs, memory)


def tf_texture(
    sfreq: float | None = None, *, n_jobs: int | None = None, memory: Any = None
) -> Pipeline:
    """Boubchir et al. (2015): directional texture of the EMBD's bands, and an SVM.

    `DirectionalTexture` describes the top 60 dB of the extended modified B distribution (EMBD) of
    `QuadraticTFD`, band by band.

    This is a row of Table I of the review by Mohammadi and Mahmud (2019), which only outlines the
    method. The settings are this library's choices.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it. A rate above 256 is first
        brought down to that.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale" and "classify".
    """
    features = [*_gray_bands(sfreq), ("texture", steps.DirectionalTexture())]
    return assemble(features, _scaled(SVC()), n_jobs, memory)


def tf_lbp(
    sfreq: float | None = None, *, n_jobs: int | None = None, memory: Any = None
) -> Pipeline:
    """Boubchir et al. (2015): local binary patterns of the EMBD's bands, and an SVM.

    `LBPHistogram` describes the top 60 dB of the extended modified B distribution (EMBD) of
    `QuadraticTFD`, band by band.

    This is a row of Table I of the review by Mohammadi and Mahmud (2019), which only outlines the
    method. The settings are this library's choices.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it. A rate above 256 is first
        brought down to that.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale" and "classify".
    """
    features = [*_gray_bands(sfreq), ("texture", steps.LBPHistogram())]
    return assemble(features, _scaled(SVC()), n_jobs, memory)


def adtfd_flux(
    sfreq: float | None = None, *, n_jobs: int | None = None, memory: Any = None
) -> Pipeline:
    """Mohammadi et al. (2017): flux, flatness and entropy of the ADTFD; an SVM is our choice.

    `TFFeatures` describes the adaptive directional time-frequency distribution (ADTFD) of
    `ADTFDTransformer`. The review names no classifier for this row.

    This is a row of Table I of the review by Mohammadi and Mahmud (2019), which only outlines the
    method. The settings are this library's choices.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it. A rate above 256 is first
        brought down to that.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale" and "classify".
    """
    names = ("time_flux", "freq_flux", "diagonal_flux", "flatness", "renyi_entropy")
    before, rate = at_most(sfreq)
    features = [*before, ("tfd", ADTFDTransformer()), ("tf", steps.TFFeatures(rate, names))]
    return assemble(features, _scaled(SVC()), n_jobs, memory)


def _union(members: Steps) -> FeatureUnion:
    return FeatureUnion(members, verbose_feature_names_out=False)
