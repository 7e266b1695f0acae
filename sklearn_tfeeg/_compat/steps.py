"""What earlier releases saved of the per-epoch steps and of `MRMRSelector`.

Both recorded less in `fit` than today's steps do. Each had its own default window for Welch's
spectrum. 0.1.0 also had fewer parameters, and another FFT under the spectrogram.
"""

from typing import Any

from .._core.base import ArrayStep, EpochStep
from ..features import SpectralFeatures
from ..features.of_signals._spectral import default_window
from ..preprocessing import EuclideanAligner
from ..timefreq import SpectrogramImage
from ._parameters import added_parameters


def upgrade(estimator: Any) -> None:
    """Convert the attributes of a freshly loaded estimator, in place."""
    state = vars(estimator)
    for cls in type(estimator).__mro__:
        for name, value in added_parameters(cls).items():
            state.setdefault(name, value)

    is_fitted_step = isinstance(estimator, EpochStep) and "_layout" in state
    if not is_fitted_step:
        return

    was_fitted_by_first_release = "_amplitudes" not in state
    state.setdefault("_amplitudes", None)
    state.setdefault("_tmin", None)
    state.setdefault("_was_given_a_column", False)
    if isinstance(estimator, ArrayStep):
        state.setdefault("_is_link", False)
    if isinstance(estimator, SpectrogramImage):
        estimator._uses_scipy_fft = was_fitted_by_first_release
    if isinstance(estimator, SpectralFeatures):
        _keep_welch_window(estimator, was_fitted_by_first_release)
    if isinstance(estimator, EuclideanAligner):
        state.setdefault("_people", [])  # 0.2.0 knew its groups by number alone


def _keep_welch_window(step: SpectralFeatures, was_fitted_by_first_release: bool) -> None:
    """State the default window of the step's release where today's would differ."""
    rate, n_times = step.sfreq or 1, step._layout[1]
    usual = round(rate) if rate > 500 and not was_fitted_by_first_release else 256
    length = min(usual, max(n_times // 2, 2))
    if step.window_length is None and length != default_window(rate, n_times):
        step.window_length = length
