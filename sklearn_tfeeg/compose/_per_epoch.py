"""Run a chain of steps a batch at a time."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, Self

import numpy as np
from joblib import Parallel, delayed
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.validation import check_is_fitted

from .._core.base import ArrayStep, EpochStep
from .._core.inputs import check_epoch_values, holds_images, read_either
from .._core.params import check_int, is_int, refuse
from .._core.progress import progress_bar
from .._core.recording import Recording, attach, detach
from .._core.resources import check_fits, check_n_jobs, count_workers
from ._cache import as_cache
from ._chain import (
    check_independent,
    check_learns_nothing,
    fit_to_shape,
    gives_features,
    leaves,
    picks_channels,
    run,
    stated_rate,
    takes_any_montage,
)
from ._fingerprint import epoch_keys

_BATCH_BYTES = 2**24
_BATCHES_PER_WORKER = 8
_KEYS_PER_QUERY = 900  # older SQLite takes 999 values in one statement


class PerEpoch(ArrayStep, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """Run steps that learn nothing a batch at a time, so memory stays flat.

    The images of a whole data set never exist at once, and results do not depend on
    `batch_size` or `n_jobs`. A step that learns from data is refused.

    Parameters
    ----------
    transformer : step, Pipeline or FeatureUnion
        Steps of this library, and others whose tag ``requires_fit`` is False.
    batch_size : int or "auto", default="auto"
        Epochs in a batch. "auto" keeps a batch's images near 16 MB.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds, processes and
        later runs. See `FeatureCache`.
    n_jobs : int, default=None
        Batches run at once: on threads, or on the active joblib backend, such as dask.
    verbose : int, default=0
        Above 0, show a progress bar on standard error.

    Attributes
    ----------
    transformer_ : estimator
        The fitted copy of `transformer`.

    See Also
    --------
    FeatureCache : Limit, measure or clear the cache.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn_tfeeg import GLCMFeatures, PerEpoch, SpectrogramImage
    >>> features = PerEpoch(make_pipeline(SpectrogramImage(), GLCMFeatures()))
    >>> features.fit_transform(np.random.default_rng(0).normal(size=(100, 256))).shape
    (100, 16)
    """

    _read = staticmethod(read_either)
    _output: str | None = None

    def __init__(
        self,
        transformer: Any,
        *,
        batch_size: int | str = "auto",
        memory: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.transformer = transformer
        self.batch_size = batch_size
        self.memory = memory
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _takes_any_montage(self) -> bool:
        return takes_any_montage(self.transformer_)

    def _picks_channels(self) -> bool:
        return picks_channels(self.transformer)

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        size: Any = self.batch_size
        if not (size >= 1 if is_int(size) else isinstance(size, str) and size == "auto"):
            refuse("batch_size", size, "'auto' or a positive integer")
        if not isinstance(self.verbose, bool):
            check_int("verbose", self.verbose, 0)
        check_n_jobs(self.n_jobs)
        as_cache(self.memory)
        check_learns_nothing(self.transformer, "PerEpoch")
        # With a rate to pass on, each step checks its own against the one before.
        recording = recording._replace(sfreq=recording.sfreq or stated_rate(self.transformer))
        self.transformer_ = fit_to_shape(self._chain_at(recording.sfreq), attach(epochs, recording))

    def _chain_at(self, sfreq: float | None) -> Any:
        """The steps to fit to data of this rate."""
        return self.transformer

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        if not len(epochs):
            return run(self.transformer_, attach(epochs, recording))
        check_epoch_values(epochs)  # here, so that an error counts epochs from the start
        out = None
        with progress_bar("Epochs", len(epochs), shown=bool(self.verbose)) as advance:
            for indices, result in self._results(epochs, recording):
                if out is None:
                    mend = "End the chain with a feature step, or transform fewer epochs."
                    check_fits(len(epochs) * result[:1].nbytes, "The output of PerEpoch", mend)
                    out = np.empty((len(epochs), *result.shape[1:]), result.dtype)
                    passed_on = detach(result)[1]
                out[indices] = result
                advance(len(indices))
        assert out is not None
        return attach(out, passed_on)

    def _results(
        self, epochs: np.ndarray, recording: Recording
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield the indices of some epochs and their results, until all are done."""
        cache = as_cache(self.memory)
        if cache is None:
            yield from self._in_batches(epochs, recording, np.arange(len(epochs)))
            return
        keys = epoch_keys(self.transformer_, epochs, recording)
        missing = np.ones(len(epochs), bool)
        size = min(self._choose_batch_size(epochs, len(epochs), 1), _KEYS_PER_QUERY)
        for start in range(0, len(epochs), size):
            found = cache._read(keys[start : start + size])
            hits = [i for i, key in enumerate(keys[start : start + size], start) if key in found]
            if hits:
                missing[hits] = False
                yield np.array(hits), np.concatenate([found[keys[i]] for i in hits])
        for batch, results in self._in_batches(epochs, recording, np.flatnonzero(missing)):
            cache._write([keys[i] for i in batch], results)
            yield batch, results

    def _in_batches(
        self, epochs: np.ndarray, recording: Recording, indices: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        n_workers = count_workers(self.n_jobs)
        size = self._choose_batch_size(epochs, len(indices), n_workers)
        batches = [indices[start : start + size] for start in range(0, len(indices), size)]
        # Bound into the task, a batch is kept by dask's scheduler. As an argument it would
        # be scattered to one worker, and lost with it.
        tasks = (
            partial(run, self.transformer_, attach(epochs[batch], recording)) for batch in batches
        )
        if n_workers == 1 or not batches:
            results = (task() for task in tasks)
        else:
            parallel = Parallel(n_workers, prefer="threads", return_as="generator", batch_size=1)
            results = parallel(delayed(task)() for task in tasks)
        for batch, result in zip(batches, results, strict=True):
            if len(result) != len(batch):
                raise ValueError(
                    f"The transformer gave {len(result)} results for {len(batch)} epochs. "
                    "PerEpoch needs one for each, along axis 0."
                )
            if batch is batches[0] and (len(batch) < len(epochs) or self._caches_a_function()):
                check_independent(self.transformer_, attach(epochs, recording), batch, result)
            yield batch, result

    def _caches_a_function(self) -> bool:
        """Then even a single batch is mixed with others, by later calls."""
        steps = leaves(self.transformer_)
        return self.memory is not None and any(type(s) is FunctionTransformer for s in steps)

    def _choose_batch_size(self, epochs: np.ndarray, n_epochs: int, n_workers: int) -> int:
        if not isinstance(self.batch_size, str):
            return int(self.batch_size)
        epoch_bytes = 8 * epochs[:1].nbytes
        if not holds_images(epochs):
            cells_per_sample = [
                step.n_freqs / step.time_step
                for step in leaves(self.transformer_)
                if hasattr(step, "n_freqs") and hasattr(step, "time_step")
            ]
            epoch_bytes = int(4 * epochs[0].size * max([8, *cells_per_sample]))
        size = _BATCH_BYTES // epoch_bytes
        if n_workers > 1:
            size = min(size, math.ceil(n_epochs / (n_workers * _BATCHES_PER_WORKER)))
        return max(size, 1)

    def transform(self, X: Any) -> np.ndarray:
        """Transform each epoch of `X`.

        Parameters
        ----------
        X : array-like or mne.Epochs
            Epochs on the first axis: signals of shape (n_epochs, n_channels, n_times) or
            (n_epochs, n_times), or images or bands for a step that takes those.

        Returns
        -------
        ndarray
            What `transformer` gives: as a rule, a table of shape (n_epochs, n_features).
        """
        result = self._run(X)
        if result.ndim != 2 or not gives_features(self):
            return result
        return _Table(self, result).set_output(transform=self._output).transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the column names of the steps within.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The channels' names. The default is those that the data had in `fit`, or else ``ch0``,
            ``ch1`` and so on.

        Returns
        -------
        ndarray of str
            One name for each column.
        """
        check_is_fitted(self)
        if not self._takes_any_montage() and isinstance(next(leaves(self), None), EpochStep):
            input_features = self._channel_names(input_features)
        return self.transformer_.get_feature_names_out(input_features)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Choose the container of a feature table, as for any scikit-learn transformer.

        Parameters
        ----------
        transform : {"default", "pandas", "polars"}, default=None
            The container. None leaves the choice as it is.

        Returns
        -------
        self : object
            The step.
        """
        if transform is not None:
            self._output = transform
        return self

    def __sklearn_clone__(self) -> Self:
        params = {name: clone(value, safe=False) for name, value in self.get_params(False).items()}
        return type(self)(**params).set_output(transform=self._output)


class _Table(TransformerMixin, BaseEstimator):
    """Has scikit-learn wrap a finished table, which it cannot do for a chain's images."""

    def __init__(self, step: PerEpoch, table: np.ndarray) -> None:
        self.step = step
        self.table = table

    def transform(self, X: Any) -> np.ndarray:
        return self.table

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        return self.step.get_feature_names_out()
