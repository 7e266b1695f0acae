"""What earlier releases saved of the per-epoch steps and of `MRMRSelector`.

Both recorded less in `fit` than today's steps do. 0.1.0 also had fewer parameters, another FFT
under the spectrogram, and another default window for Welch's spectrum.
"""

from typing import Any

from .._core.base import ArrayStep, EpochStep
from ..features import SpectralFeatures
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
    if isinstance(estimator, SpectralFeatures) and was_fitted_by_first_release:
        _keep_welch_window(estimator)
    if isinstance(estimator, EuclideanAligner):
        state.setdefault("_people", [])  # 0.2.0 knew its groups by number alone


def _keep_welch_window(step: SpectralFeatures) -> None:
    """State 0.1.0's default window where today's, which grows above 500 Hz, would differ."""
    if step.window_length is None and (step.sfreq or 0) > 500:
        n_times = step._layout[1]
        step.window_length = min(256, max(n_times // 2, 2))
