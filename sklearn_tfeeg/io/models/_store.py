"""Save and load fitted models."""

import copy
import io
import json
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import sklearn
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from ..._core.params import refuse
from .._files import PathLike, as_path
from .._writing import whole_file
from ._archive import FORMAT, VERSION, Archive, RefusedError, UntrustedError, check_archive
from ._facts import describe, restore
from ._trusted import TRUSTED

_PAIRS = "the items of a dict"


def save_model(
    model: Any,
    path: PathLike,
    *,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    unit: str | None = None,
    offset: float | None = None,
    baseline: tuple[float | None, float | None] | None = None,
    recipe: str | None = None,
    reference: str | None = None,
) -> None:
    """Write a fitted model to a file that loads without running code.

    No partial file is left: if the write fails, an older file stays as it was. A model
    that `load_model` would refuse is refused here. ``memory`` and ``n_jobs`` are not stored.

    Parameters
    ----------
    model : estimator
        A fitted recipe, `TFClassifier`, `TFRegressor` or `EventDetector`, or a pipeline of
        this library's steps and scikit-learn's usual learners.
    path : path
        The file to write. By custom it ends in ``.tfeeg``.
    sfreq : float, default=None
        The sampling rate in Hz, if no step states it.
    ch_names : list of str, default=None
        For a model fitted on arrays. Without names, a recording's channels are taken in order.
    unit : {"V", "mV", "uV", "nV"}, default=None
        Of the training signals, so that recordings can be converted to it. `read_epochs`
        gives "uV". A model fitted on ``mne.Epochs`` in volts needs none.
    offset : float, default=None
        As given to `read_epochs`. With `offset`, ``tfeeg predict`` cuts at events.
    baseline : pair of float or None, default=None
        As given to `read_epochs`.
    recipe : str, default=None
        A note of how the model was made.
    reference : {"average"}, default=None
        As given to `read_epochs`. ``tfeeg predict`` and ``tfeeg detect`` then apply it too.

    See Also
    --------
    load_model : Read the file.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import sklearn_tfeeg as tf
    >>> eeg = tf.datasets.make_seizure_epochs(20, n_channels=2, random_state=0)
    >>> model = tf.recipes.fourier_tree(eeg.sfreq).fit(eeg.data, eeg.target)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "model.tfeeg")
    ...     tf.io.save_model(model, file, ch_names=["C3", "C4"], unit="uV")
    ...     loaded = tf.io.load_model(file)
    >>> loaded.info_.ch_names, loaded.info_.duration, loaded.predict(eeg.data).shape
    (['C3', 'C4'], 8.0, (20,))
    """
    if not isinstance(model, BaseEstimator):
        refuse("model", model, "a fitted estimator, followed by the path")
    path = as_path(path)
    stated = {"sfreq": sfreq, "ch_names": ch_names, "unit": unit, "offset": offset}
    content = pack(model, **stated, baseline=baseline, recipe=recipe, reference=reference)
    with whole_file(path) as stream:
        stream.write(content)


def pack(model: Any, **stated: Any) -> bytes:
    """The bytes of a model file, which have been loaded once as a check."""
    import skops.io

    check_is_fitted(model)
    facts = describe(model, **stated)
    try:
        bare = copy.deepcopy(model)
        _forget_machine(bare)
        _change_attributes(bare, _as_pairs)
        content = skops.io.dumps(
            {"format": FORMAT, "version": VERSION, "info": json.dumps(facts), "model": bare}
        )
        _build(check_archive(io.BytesIO(content)))
    except MemoryError:
        raise
    except Exception as error:  # skops and copy have no one error for what they cannot store
        mend = "Store it with joblib, or with skops itself."
        if hasattr(model, "best_estimator_"):
            mend = "Save its best_estimator_."
        raise ValueError(
            f"The model was not saved, since it could not be loaded again: {error}. {mend}"
        ) from error
    return content


def load_model(path: PathLike) -> Any:
    """Read a file of `save_model` or ``tfeeg train``.

    Only a fixed list of types is built, and no code from the file runs. A damaged, foreign,
    oversized or newer file raises a ValueError. A file from another version of scikit-learn
    gives a warning, or a ValueError that names both versions if it cannot be loaded.

    Parameters
    ----------
    path : path
        The model file.

    Returns
    -------
    estimator
        The model as it was fitted. Its added attribute ``info_`` holds ``kind``, ``ch_names``,
        ``sfreq``, ``unit``, ``duration``, ``n_times``, ``offset``, ``baseline``, ``labels``,
        ``reference``, ``usual_range``, ``recipe`` and ``versions``; what is not known is None.

    See Also
    --------
    save_model : Write such a file.

    Examples
    --------
    >>> from sklearn_tfeeg.io import load_model
    >>> load_model("model.tfeeg").info_.ch_names  # doctest: +SKIP
    ['C3', 'C4']
    """
    path = as_path(path)
    with path.open("rb") as stream:
        try:
            archive = check_archive(stream)
        except MemoryError:
            raise
        except Exception as error:  # zipfile, json and NumPy each have their own
            raise ValueError(f"Cannot load {path}: {_explain(error)}") from error
    saved, installed = archive.sklearn_version, sklearn.__version__
    try:
        model = _build(archive)
    except MemoryError:
        raise
    except Exception as error:  # so have skops and each estimator
        raise ValueError(f"Cannot load {path}: {_explain(error, saved)}") from error
    if saved != installed:
        warnings.warn(
            f"{path} was saved with scikit-learn {saved}, and this is {installed}. "
            "Check its predictions, or train it again.",
            stacklevel=2,
        )
    return model


def _explain(error: Exception, saved_with: str | None = None) -> str:
    """Why a file did not load, and the mend. `saved_with` is its version of scikit-learn."""
    if isinstance(error, UntrustedError):
        return f"{error}. Nothing in it was run. If a newer sklearn-tfeeg wrote it, upgrade."
    if isinstance(error, RefusedError):
        return f"{error}."
    cause = str(error)[:300].rstrip(".") or type(error).__name__
    if saved_with not in (None, sklearn.__version__):
        return (
            f"it was saved with scikit-learn {saved_with}, and {sklearn.__version__} cannot "
            f"rebuild it ({cause}). Install scikit-learn {saved_with}, or train it again."
        )
    return f"it is damaged ({cause}). Copy it anew, or train again."


def _build(archive: Archive) -> Any:
    """Build the model of a checked archive, and give it its ``info_``."""
    import skops.io

    trusted = sorted(frozenset().union(*TRUSTED.values()))
    stored = skops.io.loads(archive.content, trusted=trusted)
    model = stored["model"]
    if not isinstance(model, BaseEstimator):
        raise ValueError("it holds no model")
    _change_attributes(model, _from_pairs)
    _forget_machine(model)
    for part in _parts(model):
        if hasattr(part, "tree_"):
            _check_tree(part.tree_, part.n_features_in_)
    model.info_ = restore(json.loads(stored["info"]), model)
    return model


def _parts(model: Any) -> Iterator[BaseEstimator]:
    """Every estimator within a model, itself included."""
    waiting, seen = [model], set()
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, BaseEstimator):
            yield item
            waiting.extend(vars(item).values())
        elif isinstance(item, dict):
            waiting.extend(item.values())
        elif isinstance(item, list | tuple | set):
            waiting.extend(item)
        elif isinstance(item, np.ndarray) and item.dtype == object:
            waiting.extend(item.flat)


def _change_attributes(model: Any, change: Callable[[Any], Any]) -> None:
    for part in _parts(model):
        vars(part).update({name: change(value) for name, value in vars(part).items()})


def _as_pairs(value: Any) -> Any:
    """skops stores a dict's keys as text, from which None and False do not come back."""
    is_plain = type(value) is not dict or all(isinstance(key, str) for key in value)
    return value if is_plain else {_PAIRS: list(value.items())}


def _from_pairs(value: Any) -> Any:
    return dict(value[_PAIRS]) if type(value) is dict and _PAIRS in value else value


def _forget_machine(model: Any) -> None:
    """A file must not choose a folder to write to, or how many workers to start."""
    for part in _parts(model):
        state = vars(part)
        state.update({name: None for name in ("memory", "n_jobs") if name in state})
        state.pop("info_", None)
        state.pop("_metadata_request", None)  # it only routes the arguments of fit


def _check_tree(tree: Any, n_features: int) -> None:
    """scikit-learn follows a tree's indices without checking them."""
    if not 0 < tree.node_count == tree.capacity:
        raise ValueError("a decision tree miscounts its nodes")
    forks = np.flatnonzero(tree.children_left != -1)
    children = np.array([tree.children_left[forks], tree.children_right[forks]])
    are_inside = ((children > forks) & (children < tree.node_count)).all()
    if not are_inside or not np.isin(tree.feature[forks], np.arange(n_features)).all():
        raise ValueError("a decision tree points outside itself")
