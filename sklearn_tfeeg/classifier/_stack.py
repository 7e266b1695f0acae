"""Stacking: fit the experts, weigh them by their out-of-fold scores, and read the weighted sum."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np
from scipy import linalg
from sklearn.base import clone
from sklearn.utils import check_consistent_length, column_or_1d, compute_class_weight, gen_batches
from sklearn.utils.multiclass import type_of_target
from sklearn.utils.validation import check_is_fitted, validate_data

from .._core.groups import number_groups
from .._core.params import check_int, is_real, refuse
from .._core.saving import Versioned
from ..preprocessing import ChannelRepairer
from ._context import Context, InputsInContext, whole_bank
from ._experts import FAVOURED, KernelExpert, NamedExperts, input_names
from ._experts._base import BasisExpert, Expert, Profile
from ._inputs import Batch, EpochInputs, ExpertInputs
from ._linked_table import linked_inputs
from ._repaired import RepairedInputs
from ._scoring import GroupedClassifierMixin, GroupedRegressorMixin
from ._training_set import TrainingSet, check_seed, check_weights, training_set
from ._weighting import calibrate, combine, trust

_ROWS_AT_ONCE = 512
_VALUES_AT_ONCE = 2**23
_MEND = (
    "Put such a step before the recipe's step 'features', or leave it out: the experts scale "
    "and select for themselves, and class_weight does a sampler's work."
)


class Stack(Versioned):
    """What `StackedClassifier` and `StackedRegressor` share.

    `X` is the table of the recipe's first step, a dict of arrays, or any table; the last counts
    as ``{"bank": X}``.

    Parameters
    ----------
    experts : list of (name, estimator, input), or "bank", optional
        Each estimator is an `Expert` or any regressor, and reads the input of that name. The
        default is those that the recipe's first step names. "bank" is one kernel on any table.
    relative, neighbors
        As in `TFClassifier`. Each adds a kernel on the input of its name.
    random_state : int or RandomState, optional
        Draws the epochs of the inner folds from a large set. None is a fixed seed.

    Attributes
    ----------
    repairer_ : ChannelRepairer or None
        It checks the signals behind the recipe's table. Other inputs have none.
    context_ : Context or None
    experts_ : list of (name, estimator, input)
        The fitted experts that are worth their time.
    gains_ : ndarray of shape (len(experts_),)
        The factors of their scores.
    expert_weights_ : dict
        Each expert's share of the decision, largest first; 0 for one that was dropped.
    profiles_ : dict
        Where each expert finds its evidence.
    feature_importances_ : ndarray of shape (n_features,)
        The weight of each column in the distance of the bank's kernel.
    """

    __metadata_request__fit = {"groups": True}
    experts: NamedExperts | str | None
    relative: bool
    neighbors: int
    random_state: Any
    repairer_: ChannelRepairer | None
    context_: Context | None

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Fit to inputs and their targets. The inner folds keep `groups` whole."""
        inputs = self._inputs(X, reset=True)
        y = column_or_1d(y, warn=True)
        check_consistent_length(range(len(inputs)), y)
        weights, group_numbers = check_weights(sample_weight, len(y)), number_groups(groups, len(y))
        values = self._encode(y, weights)
        experts = self._unfitted_experts(inputs, values.shape[1] == 1, group_numbers)

        self.repairer_, self.context_ = None, self._unfitted_context()
        if isinstance(inputs, EpochInputs):
            inputs, weights = self._fit_repairer(inputs, values, weights)
        if self.context_ is not None:
            bank = whole_bank(inputs)
            inputs = InputsInContext(
                inputs, self.context_.fit(bank, groups).transform(bank, groups)
            )
            experts += self.context_.unfitted_experts()
            del bank

        training = self._training_set(inputs, values, weights, group_numbers)
        scores = [self._cross_fit(expert, source, training) for _, expert, source in experts]
        self._describe(experts, inputs.widths)
        self._combine(experts, np.array(scores), training)
        if training.is_sample:
            del training
            self._refit(inputs, values, weights)
        return self

    def _encode(self, y: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Return the experts' targets: a 0/1 column for each class, or one of numbers."""
        raise NotImplementedError

    def _fit_output(self, scores: np.ndarray, training: TrainingSet) -> None:
        """Learn how to read the weighted sum, from its out-of-fold `scores`."""

    def _output(self, batch: Batch, evidence: np.ndarray) -> np.ndarray:
        """Read the weighted sum of the experts' scores; without `evidence`, give the average."""
        raise NotImplementedError

    def _inputs(self, X: Any, reset: bool) -> ExpertInputs:
        if isinstance(X, ExpertInputs):
            return X
        if isinstance(X, Mapping):
            check_consistent_length(*X.values())
            return ExpertInputs({name: np.asarray(array) for name, array in X.items()})
        table = validate_data(self, X, dtype=np.float64, reset=reset)
        # Only a stack that was fitted through the link has a repairer, and reads through it again.
        follows_link = self.experts != "bank" if reset else self.repairer_ is not None
        linked = linked_inputs(X, table) if follows_link else None
        return ExpertInputs({"bank": table}) if linked is None else linked

    def _unfitted_context(self) -> Context | None:
        if not isinstance(self.relative, bool | np.bool_):
            refuse("relative", self.relative, "True or False")
        neighbors = check_int("neighbors", self.neighbors, 0)
        return Context(bool(self.relative), neighbors) if self.relative or neighbors else None

    def _unfitted_experts(
        self, inputs: ExpertInputs, is_regression: bool, groups: np.ndarray | None
    ) -> NamedExperts:
        if isinstance(self.experts, list):
            return [(name, clone(expert), source) for name, expert, source in self.experts]
        if self.experts not in (None, "bank"):
            refuse("experts", self.experts, "None, 'bank' or a list of (name, estimator, input)")
        if isinstance(inputs, EpochInputs):
            return inputs.bank.unfitted_experts(
                inputs.n_channels, inputs.n_times, is_regression, groups
            )
        if self.experts is None:
            warnings.warn(
                "Only the expert 'bank' is used. The others need the table just as the recipe's "
                f"step 'features' gave it, and a scaler, selector or sampler changes it. {_MEND} "
                "If the bank alone is meant, set experts='bank' on the recipe's last step.",
                stacklevel=3,
            )
        return [("bank", KernelExpert(), "bank")]

    def _fit_repairer(
        self, inputs: EpochInputs, values: np.ndarray, weights: np.ndarray
    ) -> tuple[ExpertInputs, np.ndarray]:
        """Return the repaired inputs, and weights that leave out epochs beyond repair."""
        rows, classes = np.flatnonzero(weights), values.argmax(axis=1)
        self.repairer_ = ChannelRepairer(inputs.plan.sfreq)
        self.repairer_.fit(inputs.epochs_of(rows), classes[rows])
        repaired = self._repaired(inputs, self.repairer_, hides_rebuilt=False)
        reduced = weights * (repaired.evidence() > 0)
        keeps_each_class = set(classes[reduced > 0]) == set(classes[rows])
        return repaired, reduced if keeps_each_class else weights

    def _repaired(
        self, inputs: EpochInputs, repairer: ChannelRepairer, hides_rebuilt: bool
    ) -> RepairedInputs:
        if self.context_ is not None:
            inputs.compute_table()
        repaired = RepairedInputs(inputs, repairer, hides_rebuilt)
        repaired.warn()
        return repaired

    def _training_set(
        self, inputs: ExpertInputs, values: np.ndarray, weights: np.ndarray, groups: Any
    ) -> TrainingSet:
        return training_set(inputs, values, weights, groups, check_seed(self.random_state))

    def _cross_fit(self, expert: Any, source: Any, training: TrainingSet) -> np.ndarray:
        """Fit an expert to its input, and return its out-of-fold scores."""
        X, targets = _input_of(training.inputs, source), training.targets
        if isinstance(expert, Expert):
            further = {name: training.inputs.get(name) for name in expert.fit_inputs}
            return expert.cross_fit(X, targets, **further)

        def fit(regressor: Any, rows: np.ndarray) -> Any:
            return regressor.fit(
                X[rows], targets.centred(rows), sample_weight=targets.weights[rows]
            )

        scores = np.zeros(targets.values.shape)
        for train, test in targets.splits():
            scores[test] = fit(clone(expert), train).predict(X[test]).reshape(len(test), -1)
        fit(expert, targets.all_rows)
        return scores

    def _describe(self, experts: NamedExperts, widths: dict[str, int]) -> None:
        """Keep what `explain` needs, also of experts that will be dropped."""
        self.profiles_: dict[str, Profile] = {}
        for name, expert, source in experts:
            if isinstance(expert, KernelExpert):
                self.profiles_[name] = {source: (expert.columns_, expert.column_weights_)}
            else:
                self.profiles_[name] = getattr(expert, "profile_", {})
        self.feature_importances_ = np.zeros(widths.get("bank", 0) + widths.get("lines", 0))
        for profile in self.profiles_.values():
            if "bank" in profile:
                columns, weights = profile["bank"]
                self.feature_importances_[columns] = weights / (weights.sum() or 1)
                break

    def _combine(self, experts: NamedExperts, scores: np.ndarray, training: TrainingSet) -> None:
        """Weigh fitted experts by their out-of-fold `scores`, and keep those that count."""
        is_favoured = np.array([name in FAVOURED for name, _, _ in experts])
        gains, shares, combined = combine(scores, training.targets, is_favoured)
        kept = np.flatnonzero(shares)
        self.experts_, self.gains_ = [experts[index] for index in kept], gains[kept]
        order = np.argsort(-shares, kind="stable")
        self.expert_weights_ = {experts[index][0]: float(shares[index]) for index in order}
        self._fit_output(combined, training)

    def _refit(self, inputs: ExpertInputs, values: np.ndarray, weights: np.ndarray) -> None:
        """Fit the coefficients to every epoch, on the functions that the sample gave."""
        linear = [(e, source) for _, e, source in self.experts_ if isinstance(e, BasisExpert)]
        if not linear:
            return
        rows = np.flatnonzero(weights)
        centred = values - np.average(values, 0, weights)
        roots = np.sqrt(weights / weights[rows].mean())[:, None]
        # The normal equations. In Fortran order, LAPACK works in place.
        systems = [expert.penalty_matrix().T for expert, _ in linear]
        goals = [np.zeros_like(expert.coef_) for expert, _ in linear]
        for some in gen_batches(len(rows), _ROWS_AT_ONCE):
            block = rows[some]
            batch = inputs.take(block, {source for _, source in linear})
            for i, (expert, source) in enumerate(linear):
                basis = expert.basis(batch[source]) * roots[block]
                systems[i] = linalg.blas.dsyrk(1, basis.T, 1, systems[i], overwrite_c=True)
                goals[i] += basis.T @ (centred[block] * roots[block])
        for (expert, _), system, goal in zip(linear, systems, goals, strict=True):
            system[np.diag_indices(len(system))] += 1e-10 * system.diagonal().max() or 1
            factor = linalg.cho_factor(system, overwrite_a=True, check_finite=False)
            expert.coef_ = linalg.cho_solve(factor, goal, check_finite=False)

    def _respond(self, X: Any, groups: Any) -> np.ndarray:
        """The output for each epoch."""
        check_is_fitted(self, "experts_")
        inputs = self._inputs(X, reset=False)
        if self.repairer_ is not None and isinstance(inputs, EpochInputs):
            takes_nan = not isinstance(self.experts, list)  # a user's own regressor may not
            inputs = self._repaired(inputs, self.repairer_, hides_rebuilt=takes_nan)
        if self.context_ is not None:
            inputs = InputsInContext(inputs, self.context_.transform(whole_bank(inputs), groups))
        evidence = inputs.evidence()[:, None]
        outputs = [self._output(batch, evidence[rows]) for rows, batch in self._batches(inputs)]
        return np.concatenate(outputs)

    def _batches(self, inputs: ExpertInputs) -> Iterator[tuple[np.ndarray, Batch]]:
        needed = {name for _, _, source in self.experts_ for name in input_names(source)}
        widths = inputs.widths
        if not needed <= widths.keys():
            raise ValueError(
                "The experts need the table just as the recipe's step 'features' gave it, as in "
                f"fit, but this one was changed or made anew. {_MEND}"
            )
        names = needed | ({"bank"} & widths.keys())
        size = min(max(_VALUES_AT_ONCE // sum(widths.values()), 1), _ROWS_AT_ONCE)
        for start in range(0, len(inputs), size):
            rows = np.arange(start, min(start + size, len(inputs)))
            yield rows, inputs.take(rows, names)

    def _scores(self, batch: Batch) -> np.ndarray:
        """The weighted sum of the experts' scores."""
        total: Any = 0
        for (_, expert, source), gain in zip(self.experts_, self.gains_, strict=True):
            scores = expert.predict(_input_of(batch, source))
            total += gain * scores.reshape(len(scores), -1)
        return total


def _input_of(batch: Batch, source: str | tuple[str, ...]) -> Any:
    return batch[source] if isinstance(source, str) else tuple(batch[name] for name in source)


class StackedClassifier(GroupedClassifierMixin, Stack):
    """The last step of `TFClassifier`: a calibrated softmax of the weighted experts. See `Stack`.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    slope_, biases_
        The logits are ``slope_ * scores + biases_``.
    priors_ : ndarray of shape (n_classes,)
        The probabilities without any evidence, after `class_weight`.
    """

    def __init__(
        self,
        experts: NamedExperts | str | None = None,
        *,
        class_weight: Any = None,
        relative: bool = False,
        neighbors: int = 0,
        random_state: Any = None,
    ) -> None:
        self.experts = experts
        self.class_weight = class_weight
        self.relative = relative
        self.neighbors = neighbors
        self.random_state = random_state

    def _encode(self, y: np.ndarray, weights: np.ndarray) -> np.ndarray:
        labels = y[weights > 0]
        kind = type_of_target(labels, raise_unknown=True)
        if kind not in ("binary", "multiclass"):
            raise ValueError(
                f"Unknown label type: {kind}. A classifier takes one class for each epoch; "
                "TFRegressor takes continuous values."
            )
        self.classes_ = np.unique(labels)
        if len(self.classes_) < 2:
            raise ValueError(
                "Two or more classes are needed, but y holds 1 class. Check the labels."
            )
        values = (y[:, None] == self.classes_).astype(np.float64)
        self.frequencies_ = np.average(values, 0, weights)
        weighted = self.frequencies_ * self._class_weights(labels)
        self.priors_ = weighted / weighted.sum()
        return values

    def _class_weights(self, labels: np.ndarray) -> np.ndarray:
        given = self.class_weight
        if isinstance(given, str) and given == "balanced":
            return 1 / self.frequencies_
        is_table = isinstance(given, Mapping) and all(is_real(w) and w > 0 for w in given.values())
        if not (is_table or given is None):
            refuse(
                "class_weight", given, "None, 'balanced', or a dict of positive weights by class"
            )
        return compute_class_weight(given, classes=self.classes_, y=labels)

    def _fit_output(self, scores: np.ndarray, training: TrainingSet) -> None:
        is_held_out = training.targets.folds >= 0
        scores, truths = scores[is_held_out], training.targets.values[is_held_out]
        weights = training.targets.weights[is_held_out]
        slope, biases = calibrate(scores, truths, weights, self.frequencies_)
        share = 1.0
        if training.groups is not None:
            groups = training.groups[is_held_out]
            share = trust(scores, truths - self.frequencies_, weights, groups)
        self.slope_ = share * slope
        self.biases_ = np.log(self.priors_) + share * (biases - np.log(self.frequencies_))

    def _output(self, batch: Batch, evidence: np.ndarray) -> np.ndarray:
        logits = self.slope_ * self._scores(batch) + self.biases_
        logits = evidence * logits + (1 - evidence) * np.log(self.priors_)
        return logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)

    def predict_proba(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return each class's probability, in the order of ``classes_``."""
        return np.exp(self._respond(X, groups))

    def decision_function(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return the log odds of the second of two classes, or each class's log probability."""
        logs = self._respond(X, groups)
        return logs[:, 1] - logs[:, 0] if logs.shape[1] == 2 else logs

    def predict(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return the most probable class."""
        best = self._respond(X, groups).argmax(axis=1)
        return self.classes_[best]


class StackedRegressor(GroupedRegressorMixin, Stack):
    """The last step of `TFRegressor`: the weighted experts, in the target's unit. See `Stack`.

    Attributes
    ----------
    mean_, spread_ : float
        Of the training targets, which the experts learn standardised.
    """

    def __init__(
        self,
        experts: NamedExperts | str | None = None,
        *,
        relative: bool = False,
        neighbors: int = 0,
        random_state: Any = None,
    ) -> None:
        self.experts = experts
        self.relative = relative
        self.neighbors = neighbors
        self.random_state = random_state

    def _encode(self, y: np.ndarray, weights: np.ndarray) -> np.ndarray:
        try:
            values = y.astype(np.float64)
        except ValueError as error:
            message = f"A regressor takes numbers in y, and TFClassifier takes classes: {error}."
            raise ValueError(message) from None
        if np.count_nonzero(weights) < 2 or not np.isfinite(values).all():
            raise ValueError("y must hold finite values, and more than 1 sample.")
        self.mean_ = float(np.average(values, weights=weights))
        self.spread_ = float(np.average((values - self.mean_) ** 2, weights=weights) ** 0.5)
        return (values[:, None] - self.mean_) / (self.spread_ or 1)

    def _output(self, batch: Batch, evidence: np.ndarray) -> np.ndarray:
        return self.mean_ + self.spread_ * (evidence * self._scores(batch))[:, 0]

    def predict(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return the expected value for each row."""
        return self._respond(X, groups)
