"""All that a model file may hold, by the skops loader that builds it.

skops itself trusts every estimator of scikit-learn and many functions, and lets any of its
loaders build a trusted type. This list replaces that trust. A name, once here, stays importable.
"""

_OWN_OBJECTS = """
    classifier._classifier.TFClassifier classifier._last_steps.PanelClassifier
    classifier._last_steps.PanelRegressor classifier._regressor.TFRegressor
    classifier._table.ExpertTable compose._per_epoch.PerEpoch compose._pooler.ChannelPooler
    detection._features.WindowFeatures detection._veto.ArtefactVeto
    detection._detector.EventDetector features.of_images._band.BandStats
    features.of_images._directional.DirectionalTexture features.of_images._glcm.GLCMFeatures
    features.of_images._ifia.IFIAFeatures features.of_images._lbp.LBPHistogram
    features.of_images._matched.TFMatchedFilter features.of_images._pixel.PixelStats
    features.of_images._shape.ShapeFeatures features.of_images._svd.SVDFeatures
    features.of_images._tf.TFFeatures features.of_images._tfcm.TFCMFeatures
    features.of_signals._amplitude.AmplitudeStats features.of_signals._complexity.ComplexityFeatures
    features.of_signals._connectivity.ConnectivityFeatures
    features.of_signals._covariance.BandCovariance features.of_signals._evoked.EvokedMatch
    features.of_signals._hht.HHTSpectrumStats features.of_signals._line_filters.LineFilters
    features.of_signals._lines.SpectralLines features.of_signals._segments.SegmentMeans
    features.of_signals._spectral.SpectralFeatures features.of_signals._tangent.BandTangentSpace
    features.of_signals._time.TimeFeatures features.of_signals._wavelet.WaveletFeatures
    images._baseline.BaselineCorrector
    images._gray.GrayImage images._splitter.BandSplitter preprocessing._aligner.EuclideanAligner
    preprocessing._filter.BandpassFilter preprocessing._mspca.MSPCADenoiser
    preprocessing._picker.ChannelPicker preprocessing._resample.Resampler
    preprocessing._shrinkage.WaveletDenoiser recipes._chunked_svc.ChunkedSVC
    selection._mrmr.MRMRSelector timefreq._adtfd.ADTFDTransformer timefreq._hilbert.HilbertSpectrum
    timefreq._multitaper.MultitaperImage timefreq._quadratic.QuadraticTFD
    timefreq._reassign.ReassignedSpectrogram timefreq._scalogram.Scalogram
    timefreq._spectrogram.SpectrogramImage timefreq._synchrosqueeze.SynchrosqueezedCWT
    timefreq._synchrosqueeze.SynchrosqueezedSTFT
"""
_OWN_TUPLES = """
    _core.bands.Band _core.channels.Pick _core.recording.Recording _core.stats.Moments
    classifier._experts._linear.LinearExpert classifier._experts._tables.KernelExpert
    classifier._kernel.KernelModel classifier._scaling.Scaling classifier._table.Layout
    detection._describer.Describer detection._rows.Design features.of_signals._evoked.Cleaner
    features.of_signals._evoked.Matcher features.of_signals._line_filters.Filters
    features.of_signals._tangent.Tangents
"""
_OF_CLASSIFIER = """
    _compat.classifier.ExpertTable _compat.classifier.PanelClassifier
    _compat.classifier.PanelRegressor classifier._bank.FeatureBank
    classifier._experts._evoked.EvokedExpert classifier._experts._kernel.KernelExpert
    classifier._experts._narrow.NarrowExpert classifier._experts._ridge.RidgeExpert
    classifier._experts._scaler.LogScaler classifier._experts._tangent.TangentExpert
    classifier._context.Context classifier._experts._joint.JointExpert
    classifier._experts._pooled.PooledExpert features._relative.RelativeFeatures
    classifier._linked_table.BankFeatures classifier._smooth.SmoothKernelClassifier
    recipes._assemble.PerEpochAtAnyRate
    classifier._stack.StackedClassifier classifier._stack.StackedRegressor
    features.of_signals._evoked_match.EvokedMatch features.of_signals._evoked_match.EvokedTemplates
    features.of_signals._filtered_lines.LineFilters
    features.of_signals._filtered_lines.SpatialFilters
    features.of_signals._tangent_space.BandTangentSpace
    features.of_signals._tangent_space.TangentMap
    preprocessing._quality._check.ChannelCheck preprocessing._quality._rebuild.ChannelRegression
    preprocessing._quality._setup.SetupCheck preprocessing._repairer.ChannelRepairer
"""
_SKLEARN_OBJECTS = """
    pipeline.FeatureUnion pipeline.Pipeline
    decomposition._pca.PCA
    discriminant_analysis.LinearDiscriminantAnalysis
    ensemble._forest.ExtraTreesClassifier ensemble._forest.ExtraTreesRegressor
    ensemble._forest.RandomForestClassifier ensemble._forest.RandomForestRegressor
    feature_selection._univariate_selection.SelectKBest
    feature_selection._variance_threshold.VarianceThreshold
    kernel_approximation.AdditiveChi2Sampler
    linear_model._base.LinearRegression linear_model._logistic.LogisticRegression
    linear_model._ridge.Ridge linear_model._ridge.RidgeCV
    linear_model._ridge.RidgeClassifier linear_model._ridge.RidgeClassifierCV
    naive_bayes.GaussianNB
    neural_network._multilayer_perceptron.MLPClassifier
    neural_network._stochastic_optimizers.AdamOptimizer
    neural_network._stochastic_optimizers.SGDOptimizer
    preprocessing._data.MinMaxScaler preprocessing._data.RobustScaler
    preprocessing._data.StandardScaler preprocessing._label.LabelBinarizer
    svm._classes.LinearSVC svm._classes.SVC svm._classes.SVR
    tree._classes.DecisionTreeClassifier tree._classes.DecisionTreeRegressor
    tree._classes.ExtraTreeClassifier tree._classes.ExtraTreeRegressor
"""
_SKLEARN_FUNCTIONS = """
    feature_selection._univariate_selection.f_classif
    feature_selection._univariate_selection.f_regression
"""
_SCALARS = """
    str_ float16 float32 float64 complex64 complex128
    int8 int16 int32 int64 longlong uint8 uint16 uint32 uint64
"""


def _in(package: str, names: str) -> frozenset[str]:
    return frozenset(f"{package}.{name}" for name in names.split())


TRUSTED = {
    "ObjectNode": _in("sklearn_tfeeg", _OWN_OBJECTS + _OF_CLASSIFIER)
    | _in("sklearn", _SKLEARN_OBJECTS),
    "FunctionNode": _in("sklearn_tfeeg", "kernels._intersection.histogram_intersection_kernel")
    | _in("sklearn", _SKLEARN_FUNCTIONS),
    "TupleNode": _in("builtins", "tuple") | _in("sklearn_tfeeg", _OWN_TUPLES),
    "DictNode": _in("builtins", "dict"),
    "ListNode": _in("builtins", "list"),
    "SetNode": _in("builtins", "set"),
    "SliceNode": _in("builtins", "slice"),
    "JsonNode": _in("builtins", "str"),
    "TypeNode": _in("builtins", "float int str") | _in("numpy", _SCALARS),
    "NdArrayNode": _in("numpy", f"ndarray bool bool_ {_SCALARS}"),
    "DTypeNode": _in("numpy", "dtype"),
    "RandomStateNode": _in("numpy", "random.mtrand.RandomState"),
    "TreeNode": _in("sklearn", "tree._tree.Tree"),
}
