"""What earlier releases saved of `TFClassifier`, `TFRegressor` and their recipes.

In 0.2.0 the recipe's table also held the low-passed samples and five constants that described
its layout. A saved pipeline may have fitted other steps to that table, so its two steps keep
making and reading it. None of these models checks its signals.
"""

from typing import Any, NamedTuple

import numpy as np

from .._core.base import with_channel_axis
from .._core.recording import Recording
from ..classifier import _experts
from ..classifier._bank import FAMILIES, FeatureBank
from ..classifier._experts import NamedExperts
from ..classifier._experts._ridge import RidgeExpert
from ..classifier._experts._scaler import LogScaler
from ..classifier._inputs import Batch, ExpertInputs
from ..classifier._model import TFModel
from ..classifier._smooth import SmoothKernelClassifier
from ..classifier._stack import Stack, StackedClassifier, StackedRegressor
from ..features.of_signals._low_pass import low_pass_in_blocks, low_pass_layout
from .learned_steps import Filters, Matcher

_EXPERTS = ("bank", "shape", "bands", "rhythm", "evoked", "lines", "narrow")
_READ_SIGNALS = {"bands", "rhythm", "evoked", "narrow"}
_HEADER = ("sfreq", "n_channels", "n_times", "features", "experts")


class Layout(NamedTuple):
    """Of the table. In its last columns, `features` and `experts` are bit masks."""

    sfreq: float
    n_channels: int
    n_times: int
    features: tuple[str, ...]
    experts: tuple[str, ...]

    @property
    def bank(self) -> FeatureBank:
        return FeatureBank(self.sfreq, list(self.features), list(self.experts))

    def widths(self) -> tuple[int, int, int]:
        """The columns of the bank, of the lines, and of one channel's samples."""
        n_bank = self.bank.plan(self.n_channels, self.n_times).width
        _, length = low_pass_layout(self.sfreq, self.n_times)
        has_signals = bool(_READ_SIGNALS & set(self.experts))
        return n_bank, self.bank.count_lines(self.n_times), length * has_signals

    def header(self) -> list[float]:
        if self.experts == ("bank",):
            return []
        families = sum(2 ** FAMILIES.index(name) for name in self.features)
        experts = sum(2 ** _EXPERTS.index(name) for name in self.experts)
        return [self.sfreq, self.n_channels, self.n_times, families, experts]

    def split(self, table: np.ndarray) -> ExpertInputs:
        n_bank, n_lines, length = self.widths()
        ends = np.cumsum([n_bank, n_lines, self.n_channels * length])
        bank, lines, samples, _ = np.split(table, ends, axis=1)
        signals = samples.reshape(len(table), self.n_channels, length)
        arrays = {"bank": bank, "lines": lines, "signals": signals}
        return ExpertInputs({name: array for name, array in arrays.items() if array.size})


def _read_layout(table: np.ndarray) -> Layout | None:
    """None for a table from elsewhere, or one that a step in between has changed."""
    header = table[:, -len(_HEADER) :]
    sfreq, *counts = header[0].tolist()
    is_constant = table.shape[1] > len(_HEADER) and (header == header[0]).all()
    if not is_constant or sfreq <= 0 or not all(n >= 1 and n.is_integer() for n in counts):
        return None
    n_channels, n_times, family_mask, expert_mask = map(int, counts)
    features = tuple(name for bit, name in enumerate(FAMILIES) if family_mask >> bit & 1)
    experts = tuple(name for bit, name in enumerate(_EXPERTS) if expert_mask >> bit & 1)
    if not (features and experts and n_times > 1 and n_channels < table.shape[1]):
        return None
    layout = Layout(sfreq, n_channels, n_times, features, experts)
    n_bank, n_lines, length = layout.widths()
    fits = n_bank + n_lines + n_channels * length + len(_HEADER) == table.shape[1]
    return layout if fits else None


class ExpertTable(FeatureBank):
    """The first step of an earlier release's recipe."""

    def chosen_experts(self) -> list[str]:
        """Those that the release had."""
        return [name for name in super().chosen_experts() if name in _EXPERTS]

    def _table_layout(self, n_channels: int, n_times: int) -> Layout:
        families = self.plan(n_channels, n_times).families
        return Layout(
            self._known_sfreq, n_channels, n_times, families, tuple(self.chosen_experts())
        )

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        parts, signals = [super()._compute(epochs, recording)], with_channel_axis(epochs)
        layout = self._table_layout(*signals.shape[1:])
        length = layout.widths()[2]
        if length:
            low_passed = low_pass_in_blocks(signals, self._known_sfreq)
            parts.append(low_passed.reshape(len(signals), layout.n_channels * length))
        return np.hstack([*parts, np.tile(layout.header(), (len(signals), 1))])

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns; `input_features` are the channels."""
        names = list(super().get_feature_names_out(input_features))
        layout = self._table_layout(*self._layout)
        for channel in self._channel_names(input_features):
            names += [f"{channel}__wave_{index}" for index in range(layout.widths()[2])]
        names += [f"layout_{name}" for name in _HEADER if layout.header()]
        return np.array(names, dtype=object)


class _ReadsExpertTable(Stack):
    table_layout_: list[Any] | None

    def _inputs(self, X: Any, reset: bool) -> ExpertInputs:
        if isinstance(X, ExpertInputs):
            return X
        inputs = super()._inputs(X, reset)
        (table,) = inputs.arrays.values()
        if reset:
            found = _read_layout(table)
            self.table_layout_ = None if found is None else list(found)
        return Layout(*self.table_layout_).split(table) if self.table_layout_ else inputs

    def _unfitted_experts(
        self, inputs: ExpertInputs, is_regression: bool, groups: Any
    ) -> NamedExperts:
        if self.table_layout_ is None:
            return super()._unfitted_experts(inputs, is_regression, groups)
        layout = Layout(*self.table_layout_)
        return layout.bank.unfitted_experts(layout.n_channels, layout.n_times, is_regression)

    def _describe(self, experts: NamedExperts, widths: dict[str, int]) -> None:
        super()._describe(experts, {"bank": self.n_features_in_})


class PanelClassifier(_ReadsExpertTable, StackedClassifier):
    """The last step of an earlier release's `recipes.tf_classifier`, or of its `TFClassifier`."""

    size_columns_: np.ndarray | None = None

    def _output(self, batch: Batch, evidence: np.ndarray) -> np.ndarray:
        """Without a repairer, an epoch whose energies are nearly all zero is no evidence."""
        is_size = self.size_columns_
        if is_size is not None:
            n_zeros = ((batch["bank"] == 0) & is_size).sum(axis=1, keepdims=True)
            evidence = evidence * (n_zeros <= 0.9 * is_size.sum())
        return super()._output(batch, evidence)

    def _fit_output(self, scores: np.ndarray, training: Any) -> None:
        super()._fit_output(scores, training)
        self.size_columns_ = None


class PanelRegressor(_ReadsExpertTable, StackedRegressor):
    """The last step of 0.2.0's `recipes.tf_regressor`."""


KernelLearner = PanelClassifier  # its name in 0.1.0


class Scaling(NamedTuple):
    floors: np.ndarray
    means: np.ndarray
    gains: np.ndarray


class KernelModel(NamedTuple):
    """The only learner of 0.1.0."""

    columns: np.ndarray
    weights: np.ndarray
    centres: np.ndarray
    coefficients: np.ndarray


class KernelExpert(NamedTuple):
    source: str
    columns: np.ndarray
    scaling: Scaling
    gains: np.ndarray
    centres: np.ndarray
    norms: np.ndarray
    coefficients: np.ndarray
    ridge: float
    step: Any = None

    def upgraded(self, rate: float) -> Any:
        kernel = _experts.KernelExpert()
        kernel.scaler_ = LogScaler()
        kernel.scaler_.floors_, kernel.scaler_.means_, kernel.scaler_.gains_ = self.scaling
        kernel.columns_, kernel.column_weights_ = self.columns, self.gains**2
        kernel.centres_, kernel.squared_norms_ = self.centres, self.norms
        kernel.coef_, kernel.penalty_ = self.coefficients, self.ridge
        return kernel if self.step is None else _on_tangents(self.step, kernel, rate)


class LinearExpert(NamedTuple):
    step: Any
    means: np.ndarray
    coefficients: np.ndarray
    ridge: float | None = None

    def upgraded(self, rate: float) -> Any:
        expert: Any
        if isinstance(self.step, Matcher):  # its coefficients were the identity
            expert = _experts.EvokedExpert(rate)
            expert.matcher_, expert.means_ = self.step.upgraded(rate), self.means
            return expert
        if isinstance(self.step, Filters):
            expert = _experts.NarrowExpert(rate)
            expert.filters_ = self.step.upgraded(rate)
            expert.means_, expert.coef_ = self.means, self.coefficients
            return expert
        expert = RidgeExpert()
        expert.means_, expert.coef_, expert.penalty_ = self[1:]
        return _on_tangents(self.step, expert, rate)


def _on_tangents(tangents: Any, learner: Any, rate: float) -> _experts.TangentExpert:
    expert = _experts.TangentExpert(rate, {}, tangents.n_copies)
    expert.tangent_map_, expert.learner_ = tangents.upgraded(rate), learner
    return expert


def upgrade(estimator: Any) -> None:
    """Convert the attributes of a freshly loaded estimator, in place."""
    if type(estimator) is FeatureBank:  # 0.1.0 had a class of this name
        estimator.__class__ = ExpertTable
    if isinstance(estimator, ExpertTable):
        estimator.experts = getattr(estimator, "experts", "bank")
    elif isinstance(estimator, Stack):
        _upgrade_last_step(estimator)
    elif isinstance(estimator, TFModel):
        _upgrade_model(estimator)


def _upgrade_model(model: Any) -> None:
    state = vars(model)
    state.pop("classes_", None)
    state.pop("feature_importances_", None)
    if "_pipeline" not in state:
        return
    (_, features), (_, stack) = state.pop("_pipeline").steps
    features.transformer.__class__ = features.transformer_.__class__ = FeatureBank
    model.features_, model.stack_ = features, stack


def _upgrade_last_step(stack: Any) -> None:
    old = dict(vars(stack))
    for name in old:
        if name == "is_noisy" or (name.startswith("_") and name != "_metadata_request"):
            delattr(stack, name)
    if "_model" in old:
        old |= _as_second_release(old["_scaling"], old["_model"])
        stack.expert_weights_ = {"bank": 1.0}

    if old.get("is_noisy"):
        stack.__class__ = SmoothKernelClassifier
    else:
        had_bank_alone = "is_noisy" not in old and isinstance(stack, StackedClassifier)
        had_bank_alone |= "_models" in old and old["_layout"] is None
        stack.relative, stack.neighbors = False, 0
        stack.experts = "bank" if had_bank_alone else None
        stack.table_layout_ = list(old["_layout"]) if old.get("_layout") else None
    if "_models" not in old:
        return

    layout = old["_layout"]
    rate = low_pass_layout(layout.sfreq, layout.n_times)[0] if layout else 0
    stack.experts_ = [
        (name, old["_models"][name].upgraded(rate), _experts.EXPERTS[name])
        for name in old["_gains"]
    ]
    stack.repairer_ = stack.context_ = None
    stack.gains_ = np.array(list(old["_gains"].values()))
    bank = old["_models"].get("bank")
    of_bank = {"bank": {"bank": (bank.columns, bank.gains**2)}} if bank else {}
    stack.profiles_ = old["_profiles"] | of_bank
    if isinstance(stack, StackedRegressor):
        stack.mean_, stack.spread_ = old["_mean"], old["_spread"]
    else:
        stack.slope_, stack.biases_, stack.priors_ = old["_slope"], old["_biases"], old["_priors"]
        stack.size_columns_ = None if old["_knows_flat"] else old["_is_size"]


def _as_second_release(scaling: Scaling, model: KernelModel) -> dict[str, Any]:
    """The attributes that 0.2.0 had in place of 0.1.0's one kernel."""
    columns, weights, centres, coefficients = model
    own = Scaling(*(part[columns] for part in scaling))
    norms = (centres**2).sum(axis=1)
    bank = KernelExpert("bank", columns, own, np.sqrt(weights), centres, norms, coefficients, 0.01)
    return {
        "_layout": None,
        "_is_size": scaling.floors > 0,
        "_profiles": {},
        "_models": {"bank": bank},
        "_gains": {"bank": 1.0},
    }
