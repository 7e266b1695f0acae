"""The recipe's first step, whose table of features remembers the epochs that it describes.

A `Pipeline` hands on one array, yet most experts read the signals. So the table is linked to
them. Its rows are recognised by their content: they may be picked and shuffled, while a table
that a scaler or a selector has changed has no link, and the last step says so.
"""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.recording import Recording, attach
from ..compose import PerEpoch
from ._bank import FeatureBank
from ._inputs import EpochInputs


class BankFeatures(PerEpoch, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A `PerEpoch` around a `FeatureBank`, whose table is linked to its epochs."""

    def transform(self, X: Any) -> Any:
        """Return the features of each epoch."""
        table = super().transform(X)
        if not isinstance(self.transformer_, FeatureBank):
            return table
        epochs, recording = self._take(X, keep=self._ch_names or ())
        recording = Recording(recording.ch_names or self._ch_names, recording.sfreq)
        if isinstance(table, np.ndarray):
            table = table.view(_LinkedTable)
        else:
            vars(table)["_metadata"] = ["_link"]  # the attributes that pandas pickles
        vars(table)["_link"] = _Link(self, attach(epochs, recording), row_digests(table))
        return table


def linked_inputs(X: Any, table: np.ndarray) -> EpochInputs | None:
    """The inputs behind `X`, whose values are `table`; None if it has no link, or was changed."""
    link = getattr(X, "_link", None)
    if link is None:
        return None
    digests = row_digests(table)
    if digests == link.digests:
        return EpochInputs(link.features, link.epochs, table)
    epoch_of = {digest: index for index, digest in enumerate(link.digests)}
    if not all(digest in epoch_of for digest in digests):
        return None
    order = np.array([epoch_of[digest] for digest in digests])
    return EpochInputs(link.features, link.epochs, table, order)


def row_digests(array: Any) -> list[bytes]:
    """A digest of each row, which is the same only for the same values."""
    return [hashlib.sha256(row.tobytes()).digest() for row in np.asarray(array)]


@dataclass(frozen=True)
class _Link:
    features: PerEpoch
    epochs: np.ndarray
    digests: list[bytes]


class _LinkedTable(np.ndarray):
    """An array whose views, copies and pickles keep the link."""

    _link: _Link | None

    def __array_finalize__(self, source: Any) -> None:
        self._link = getattr(source, "_link", None)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = np.asarray(array)  # the result of arithmetic is no longer the table
        return plain[()] if plain.ndim == 0 else plain

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _restore, (np.asarray(self), self._link)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _restore(table: np.ndarray, link: _Link | None) -> _LinkedTable:
    linked = table.view(_LinkedTable)
    linked._link = link
    return linked
