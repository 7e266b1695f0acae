"""The methods of Khan and Ali, of Şengür et al., and of Chaturvedi and Parasar."""

from typing import Any

from sklearn.kernel_approximation import AdditiveChi2Sampler
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC, LinearSVC

from .._core.params import check_choice, check_positive
from ..features import GLCMFeatures, HHTSpectrumStats, IFIAFeatures, LBPHistogram, TFCMFeatures
from ..images import BandSplitter
from ..kernels import histogram_intersection_kernel
from ..preprocessing import MSPCADenoiser
from ..selection import MRMRSelector
from ..timefreq import SpectrogramImage
from ..timefreq._named import distribution
from ._assemble import Steps, assemble, at_most, checked, setting
from ._chunked_svc import ChunkedSVC

_DESCRIPTORS = {"glcm": GLCMFeatures, "tfcm": TFCMFeatures, "lbp": LBPHistogram}
_SVC_SETTINGS: dict[str, dict[str, Any]] = {
    "glcm": {"kernel": "linear", "C": 100},
    "tfcm": {"kernel": "poly", "coef0": 1, "C": 1},
    "lbp": {"kernel": histogram_intersection_kernel, "C": 0.32},
}
_LIBLINEAR_SETTINGS: dict[str, dict[str, Any]] = {
    "glcm": {"penalty": "l2", "C": 0.07},
    "tfcm": {"penalty": "l1", "C": 15},
    "lbp": {"penalty": "l1", "C": 100},
}


def adtfd_ifia(
    sfreq: float | None = None,
    *,
    tfd: Any = "adtfd",
    n_jobs: int | None = None,
    memory: Any = None,
    max_sfreq: float | None = None,
) -> Pipeline:
    """Khan and Ali (2016): ADTFD, ridge features, mRMR and a linear SVM.

    The features are the instantaneous frequency and amplitude (`IFIAFeatures`) of the ridges of
    the adaptive directional time-frequency distribution (`ADTFDTransformer`). `MRMRSelector`
    chooses among them. The paper does not say how many features it kept; this keeps 20.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    tfd : str or step, default="adtfd"
        The distribution: "adtfd", "spectrogram" (power under a Hamming window of 61 samples, as
        in the paper's Fig. 1), "hilbert", "scalogram", "multitaper", "reassigned", "ssq-stft" or
        "ssq-cwt" (synchrosqueezed), the name of a kernel of `QuadraticTFD`, or any step that
        gives images.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.
    max_sfreq : float, default=None
        A higher sampling rate is first brought down to this. 32 is the paper's rate: it
        keeps what lies below 16 Hz, at an eighth of the cost of 256 Hz. The default is 256
        for a named distribution, and no limit for a step.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale", "select" and "classify".

    Examples
    --------
    >>> from sklearn_tfeeg import recipes
    >>> model = recipes.adtfd_ifia(32).set_params(features__transformer__tfd__a=2, select__k=15)
    >>> [name for name, _ in model.steps]
    ['features', 'scale', 'select', 'classify']
    """
    if max_sfreq is not None:
        before, rate = at_most(sfreq, check_positive("max_sfreq", max_sfreq))
    elif isinstance(tfd, str):
        before, rate = at_most(sfreq)
    else:
        before, rate = [], checked(sfreq)
    features = [*before, ("tfd", distribution(tfd)), ("ifia", IFIAFeatures(rate))]
    learners = [
        ("scale", StandardScaler()),
        ("select", MRMRSelector(k=20)),
        ("classify", SVC(kernel="linear")),
    ]
    return assemble(features, learners, n_jobs, memory)


def spectrogram_texture(
    sfreq: float | None = None,
    *,
    descriptor: str = "lbp",
    classifier: str = "svm",
    n_jobs: int | None = None,
    memory: Any = None,
) -> Pipeline:
    """Şengür, Guo and Akbulut (2016): texture of a gray spectrogram's five bands.

    `SpectrogramImage` and `BandSplitter` make the bands. The window has 63 samples, or 127 at 256
    Hz.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it. A rate above 256 is first
        brought down to that.
    descriptor : {"lbp", "glcm", "tfcm"}, default="lbp"
        The texture features: local binary patterns (`LBPHistogram`), gray-level co-occurrence
        (`GLCMFeatures`) or texture feature coding (`TFCMFeatures`).
    classifier : {"svm", "liblinear", "chi2"}, default="svm"
        `SVC`, `LinearSVC`, or the homogeneous χ² map and `LinearSVC`; each with the
        kernel, penalty and C that the paper gives for the descriptor.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features", "scale", "map" (for "chi2" only) and "classify".

    Examples
    --------
    >>> import sklearn_tfeeg as tf
    >>> eeg = tf.datasets.make_seizure_epochs(20, random_state=0)
    >>> model = tf.recipes.spectrogram_texture(eeg.sfreq, descriptor="glcm")
    >>> model.fit(eeg.data, eeg.target)["features"].get_feature_names_out()[0]
    'ch0__delta__glcm_contrast_0'
    """
    check_choice("descriptor", descriptor, _DESCRIPTORS)
    check_choice("classifier", classifier, ("svm", "liblinear", "chi2"))
    before, rate = at_most(sfreq)
    features = [
        *before,
        ("tfd", SpectrogramImage(setting("window_length", rate))),
        ("bands", BandSplitter(rate)),
        ("texture", _DESCRIPTORS[descriptor]()),
    ]
    return assemble(features, _texture_learners(descriptor, classifier), n_jobs, memory)


def _texture_learners(descriptor: str, classifier: str) -> Steps:
    # Clipping keeps a test fold from going negative, which the χ² map cannot take.
    unit_range = ("scale", MinMaxScaler(clip=True))
    if classifier == "svm":
        if descriptor == "lbp":
            return [unit_range, ("classify", ChunkedSVC(**_SVC_SETTINGS[descriptor]))]
        return [("scale", StandardScaler()), ("classify", SVC(**_SVC_SETTINGS[descriptor]))]
    settings = _LIBLINEAR_SETTINGS[descriptor]
    linear = ("classify", LinearSVC(**settings, dual=False, max_iter=100_000, random_state=0))
    if classifier == "chi2":
        return [unit_range, ("map", AdditiveChi2Sampler()), linear]
    return [("scale", StandardScaler()), linear]


def mspca_hht(
    sfreq: float | None = None, *, n_jobs: int | None = None, memory: Any = None
) -> Pipeline:
    """Chaturvedi and Parasar: MSPCA, statistics of the Hilbert spectrum and an SVM.

    Multiscale principal component analysis (`MSPCADenoiser`) comes before the Hilbert-Huang
    transform (`HHTSpectrumStats`). The paper names no kernel; this uses the RBF.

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

    Examples
    --------
    >>> import sklearn_tfeeg as tf
    >>> eeg = tf.datasets.make_seizure_epochs(20, n_channels=3, random_state=0)
    >>> model = tf.recipes.mspca_hht().fit(eeg.data, eeg.target)
    >>> model["features"].transform(eeg.data).shape
    (20, 12)
    """
    checked(sfreq)
    features = [("denoise", MSPCADenoiser()), ("hht", HHTSpectrumStats())]
    return assemble(features, [("scale", StandardScaler()), ("classify", SVC())], n_jobs, memory)
