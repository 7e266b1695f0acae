"""Which way the samples of a table run."""

import re
from collections import Counter

import numpy as np

from ...._core.kinds import kind_from_name
from ..._layout import SHORTEST_EPOCH, ambiguous
from ..._source import Request, option, parse_layout
from ._columns import Columns, changes, guess_label
from ._grid import Column

_NUMBER_CHARACTERS = "0123456789."
_SAMPLE_PREFIXES = ("", "x", "t", "v", "s", "sample", "time", "col", "column", "att")
_CHANNEL_PREFIXES = re.compile(r"e|.*(ch|chan|channel|eeg|electrode)")
_MOST_CHANNELS = 256


def find_axes(columns: Columns, request: Request) -> tuple[str, ...]:
    """What the rows and the columns are: as the user says, or else as they look."""
    axes = parse_layout(request.layout) if request.layout else _infer(columns)
    n_columns = len(columns.signals)
    if len(axes) == 3 or (len(axes) == 1 and n_columns > 1 and columns.grid.body.n_rows > 1):
        raise ValueError(f"a table has two axes, but {option('layout')} names {len(axes)}")
    if axes == ("time",):
        return ("time", "channel") if n_columns == 1 else ("channel", "time")
    return axes


def keep_samples(columns: Columns) -> None:
    """Among the samples X1, X2 and so on, a column of another name is no sample."""
    prefix = _numbered_prefix(columns.signals)

    def is_sample(column: Column) -> bool:
        if prefix is not None:
            return _prefix(column) == prefix
        return _prefix(column) in _SAMPLE_PREFIXES or kind_from_name(column.name) is None

    samples = list(filter(is_sample, columns.signals))
    if samples:
        columns.leave_out([c for c in columns.signals if not is_sample(c)], "not EEG")
        columns.signals = samples


def _infer(columns: Columns) -> tuple[str, ...]:
    grid, signals = columns.grid, columns.signals
    n_rows = grid.body.n_rows
    n_columns = len(signals) + grid.body.form.n_folded
    prefix = _numbered_prefix(signals)
    if grid.device or (columns.time and columns.time.name):
        return "time", "channel"
    if _CHANNEL_PREFIXES.fullmatch(prefix or ""):
        return "time", "channel"
    if prefix is None and (n_columns < max(n_rows, 2) or any(map(_prefix, signals))):
        return "time", "channel"
    label = columns.label or guess_label(columns.texts, per_sample=False)
    has_epochs = n_rows == 1 or (label and not _could_be_channels(signals, label, n_columns))
    if has_epochs and prefix in (None, *_SAMPLE_PREFIXES):
        return "epoch", "time"
    raise ambiguous((n_rows, n_columns))


def _could_be_channels(signals: list[Column], label: Column, n_columns: int) -> bool:
    """Whether labelled rows might be samples. EEG changes little from one sample to the next."""
    n_rows = len(label.values)
    if n_columns > _MOST_CHANNELS or n_rows <= n_columns:
        return False
    values = np.nan_to_num([column.values[:2000] for column in signals])
    values -= values.mean(axis=1, keepdims=True)
    power = 2 * np.mean(values**2)
    down, across = (np.mean(np.diff(values, axis=axis) ** 2) for axis in (1, 0))
    is_smooth_down, is_smooth_across = down < 0.7 * power, across < 0.5 * power
    if n_rows < 4 * len(changes(label.values)):  # a sample's label would last longer
        return bool(is_smooth_down and not is_smooth_across)
    return bool(is_smooth_down or not (is_smooth_across or n_columns > 64))


def _numbered_prefix(signals: list[Column]) -> str | None:
    """The X of X1, X2 and so on, if nearly all of many columns are so named or unnamed."""
    prefix, count = Counter(map(_prefix, signals)).most_common(1)[0]
    return prefix if count >= max(SHORTEST_EPOCH, 0.8 * len(signals)) else None


def _prefix(column: Column) -> str:
    stem = column.key.rstrip(_NUMBER_CHARACTERS)
    return stem if stem == column.key else stem.removesuffix("-").removesuffix("_")
