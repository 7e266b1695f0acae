"""What `TFClassifier` and `TFRegressor` share: from signals to the stack, and back to names."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.utils import assert_all_finite, column_or_1d
from sklearn.utils.validation import check_is_fitted

from .._core.base import EpochStep
from .._core.inputs import as_signals, check_epoch_values
from .._core.params import check_choice, check_sfreq, refuse
from .._core.recording import Recording, attach
from .._core.stats import shares
from ..compose import PerEpoch
from ..compose._chain import fit_to_shape
from ..features._menu import Names
from ..features.of_signals._lines import line_bins
from ..features.of_signals._low_pass import low_pass_layout
from ._bank import BankPlan, FeatureBank
from ._experts._base import Profile
from ._inputs import EpochInputs
from ._linked_table import BankFeatures
from ._stack import Stack


class TFModel(EpochStep):
    """Signals go through ``features_``, a `FeatureBank` in batches, and on to ``stack_``."""

    _learns = True
    __metadata_request__fit = {"groups": True}
    sfreq: float | None
    features: Names
    experts: Names
    n_jobs: int | None
    memory: Any
    verbose: int

    def _last_step(self) -> tuple[str, Stack]:
        """The unfitted stack, with its name in the recipe."""
        raise NotImplementedError

    def _first_step(self, kind: type[PerEpoch]) -> PerEpoch:
        bank = FeatureBank(self.sfreq, self.features, self.experts)
        return kind(bank, memory=self.memory, n_jobs=self.n_jobs, verbose=self.verbose)

    def _as_pipeline(self) -> Pipeline:
        """The same model as a recipe, whose features can be shared between folds."""
        return Pipeline([("features", self._first_step(BankFeatures)), self._last_step()])

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None, groups: Any = None) -> Self:
        """Fit to signals `X` and their targets `y`.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        y : array-like of shape (n_epochs,), default=None
            Each epoch's class, or its value for a regressor; required.
        sample_weight : array-like of shape (n_epochs,), default=None
            Each epoch's weight. The default is equal weights.
        groups : array-like of shape (n_epochs,), default=None
            Each epoch's subject, or else its recording. The inner folds keep them together, so
            that the experts are weighed by how they do on people they have not seen.

        Returns
        -------
        self : object
            The fitted model.
        """
        if y is None:
            name = type(self).__name__
            raise ValueError(f"{name} requires y to be passed, but the target y is None.")
        epochs, y = self._record(X), column_or_1d(y, warn=True)
        check_epoch_values(epochs)
        assert_all_finite(y, input_name="y")
        epochs = attach(epochs, Recording(self._ch_names, self._sfreq))
        features = fit_to_shape(self._first_step(PerEpoch), epochs)
        _, stack = self._last_step()
        stack.fit(EpochInputs(features, epochs), y, sample_weight, groups)
        self.features_, self.stack_ = features, stack
        self._amplitudes = None  # the stack's repairer has a finer check of the unit
        return self

    def quality(self, X: Any) -> Any:
        """Judge each channel of each epoch, as `ChannelRepairer.quality` does.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.

        Returns
        -------
        pandas.DataFrame of shape (n_epochs, n_channels)
            "good", "flat", "clipped", "noisy" or "unusual", under the channels' names.
        """
        check_is_fitted(self)
        if self.stack_.repairer_ is None:
            raise ValueError("This model was saved without a check of its signals. Fit it again.")
        return self.stack_.repairer_.quality(X)

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        check_sfreq(self._known_sfreq)
        as_signals(epochs, 2)

    def _compute(self, epochs: np.ndarray, recording: Recording) -> EpochInputs:
        check_epoch_values(epochs)
        return EpochInputs(self.features_, attach(epochs, recording))

    @property
    def expert_weights_(self) -> dict[str, float]:
        """Each expert's share of the decision, largest first."""
        check_is_fitted(self)
        return dict(self.stack_.expert_weights_)

    @property
    def feature_importances_(self) -> np.ndarray:
        """The weight of each of the bank's features in its kernel's distance."""
        check_is_fitted(self)
        return self.stack_.feature_importances_[: self._plan.width]

    @property
    def _plan(self) -> BankPlan:
        return self.features_.transformer_.plan(*self._layout)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the entries of ``feature_importances_``.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The channels' names. The default is those that the data had in `fit`, or else ``ch0``,
            ``ch1`` and so on.

        Returns
        -------
        ndarray of str
            One name for each of the bank's features.
        """
        check_is_fitted(self)
        return np.array(self._plan.names(self._channel_names(input_features)), dtype=object)

    def importances(self, by: str, *, ch_names: Sequence[str] | None = None) -> dict[str, float]:
        """Sum ``feature_importances_`` by channel, band or measure.

        Parameters
        ----------
        by : {"channel", "band", "measure"}
            What to sum by. A pair of channels shares its weight, and the band "all" stands for
            measures of the whole signal.
        ch_names : list of str, default=None
            The channels' names, for a model that was fitted on a plain array.

        Returns
        -------
        dict
            The weights by name, largest first.
        """
        weights = self.feature_importances_
        check_choice("by", by, ("channel", "band", "measure"))
        profile = self._plan.profile(np.arange(len(weights)), weights)
        totals = self._named(profile, ch_names)[by]
        return dict(sorted(totals.items(), key=lambda item: -item[1]))

    def explain(
        self, expert: str, *, ch_names: Sequence[str] | None = None
    ) -> dict[str, dict[Any, float]]:
        """Say where one of the experts in ``expert_weights_`` finds its evidence.

        Parameters
        ----------
        expert : str
            A key of ``expert_weights_``.
        ch_names : list of str, default=None
            The channels' names, for a model that was fitted on a plain array.

        Returns
        -------
        dict
            For those of "channel", "band", "measure", "frequency" (Hz) and "time" (seconds)
            that the expert tells apart, a dict of shares that sum to 1. Time runs from the cue
            if the epochs of `fit` carried their start, and else from their first sample.
        """
        if expert not in self.expert_weights_:
            refuse("expert", expert, f"one of {', '.join(map(repr, self.expert_weights_))}")
        profile = self.stack_.profiles_[expert]
        if "bank" in profile:  # a kernel knows only the numbers of its columns
            profile = self._plan.profile(*profile["bank"])
        elif "pooled" in profile:
            profile = self._plan.profile(*profile["pooled"])
            del profile["channel"]
        elif expert in ("relative", "neighbors"):  # their columns are the bank's, once or twice
            columns, weights = profile[expert]
            profile = self._plan.profile(columns % self._plan.width, weights)
        elif "lines" in profile:
            columns, weights = profile["lines"]
            rate, length = low_pass_layout(self._plan.sfreq, self._plan.n_times)
            freqs = np.array(line_bins(length, rate)) * rate / (2 * length)
            profile = {"frequency": (freqs[columns], weights)}
        return self._named(profile, ch_names)

    def _named(self, profile: Profile, ch_names: Sequence[str] | None) -> dict[str, dict]:
        """Turn weights into shares, and the numbers of channels into their names."""
        channels = np.array(self._channel_names(ch_names), dtype=object)
        named = {}
        for by, (keys, weights) in profile.items():
            labels = channels[keys] if by == "channel" else keys
            if by == "time" and self._tmin is not None:
                labels = labels + self._tmin
            named[by] = dict(zip(labels.tolist(), shares(weights).tolist(), strict=True))
        return named

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "stack_")
