"""Read recordings into epochs.

`read_epochs` makes an `EpochPlan` (`_plan.py`), which finds the files (`_find.py`), opens each
with its channels chosen (`_recording.py`) and places the epochs (`_cutting.py`). Only then
are the epochs' samples read.
"""

import math
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from sklearn.utils import Bunch

from .._core.inputs import default_names
from .._core.recording import Recording, attach, probe
from ._files import MIB, PathLike
from ._plan import EpochPlan

_LARGEST_IN_MEMORY = 64 * MIB


def read_epochs(
    path: PathLike | Sequence[PathLike],
    *,
    duration: float | None = None,
    overlap: float = 0,
    offset: float | None = None,
    baseline: tuple[float | None, float | None] | None = None,
    channels: Any = None,
    eeg_only: bool = False,
    sfreq: float | None = None,
    resample: float | None = None,
    events: PathLike | Sequence[PathLike] | Literal[False] | None = None,
    labels: Sequence[Any] | Mapping[Any, Any] | None = None,
    file_labels: int | PathLike | None = None,
    groups: int | PathLike | None = None,
    align: str = "auto",
    layout: str | None = None,
    label_column: str | int | None = None,
    variable: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    unit: str | None = None,
    gain: float = 1.0,
    reference: str | None = None,
) -> Bunch:
    """Cut recordings into labelled epochs.

    Reads EDF, EDF+ and BDF; ``.npy``, ``.npz`` and ``.mat``; text tables and headsets'
    exports; and, with extras, other vendors' formats. No epoch spans a gap in a recording.
    ``tfeeg inspect`` shows how a file is understood.

    Parameters
    ----------
    path : path or list of paths
        Files, and folders to search. A folder's sub-folders are classes, unless they are
        named for people, such as ``S001``: those are groups.
    duration : float, default=None
        Seconds in an epoch. Without it, each recording, event or stored epoch is one.
    overlap : float, default=0
        Seconds that neighbouring epochs share.
    offset : float, default=None
        Seconds from an event to the start of its epoch, such as -0.1. With it, each event
        gives one epoch of `duration`, however long the event lasts.
    baseline : pair of float or None, default=None
        Subtract each channel's mean between these times, in seconds from the event. None
        is the epoch's edge, so ``(None, 0)`` is all before the event.
    channels : list, default=None
        Names, indices and bipolar pairs, as in `ChannelPicker`. The default leaves out bad
        channels, counters, markers, sensors and signals at another rate than the EEG's; a
        warning names them.
    eeg_only : bool, default=False
        Also leave out ECG, EOG and EMG, unless `channels` is given.
    sfreq : float, default=None
        The sampling rate in Hz, for files that do not state it.
    resample : float, default=None
        Bring every recording to this rate in Hz, so that files may differ in rate. It is done
        before cutting, and so leaves no mark on the edges of epochs.
    events : path, list of paths, "annotations" or False, default=None
        A BIDS table of events for each recording; the file's own annotations; or no labels.
        The default is the first that exists of a label column, ``name_events.tsv`` beside
        the file, a class folder, and annotations. Time that no event covers has the label
        "background".
    labels : list or dict, default=None
        The labels to keep, in the order of their codes; a dict renames and merges them.
        Other events are ignored.
    file_labels : int, str or path, default=None
        One label for each file, in place of any others: a folder level (1 is the first
        below `path`, -1 holds the file); a regular expression, whose part in brackets is
        taken from the file's name; a table with the columns ``file`` and ``label``; or a
        column of BIDS's table of participants, as in ``"study/participants.tsv:age"``.
    groups : int, str or path, default=None
        Each file's group, given like `file_labels`, with a column ``group`` or ``subject``
        in a table; or "recording". The default is the subject where a column, a name or a
        folder shows one, and else the recording.
    align : {"auto", "grid", "events"}, default="auto"
        "grid" cuts from the start of the recording, and gives an epoch the label that covers
        most of it. "events" cuts from each event's onset and keeps only epochs that lie
        within one label; an event without a duration starts one epoch. "auto" is "events"
        if `events`, `labels` or `offset` is given, or if `label_column` holds only cues.
    layout : str, default=None
        The axes of an array or table in order, where they are not evident: "time,channel",
        "channel,time", "epoch,time", "epoch,channel,time" and so on.
    label_column : str or int, default=None
        The column (counted from 0) or variable of the labels, if it is not named "label",
        "class", "target" or "y"; a trigger signal; or the column of types in a table of events.
    variable : str, default=None
        The signals' name in a ``.mat`` or ``.npz`` file that holds several arrays.
    encoding : str, default=None
        For text that is neither Unicode nor Windows-1252.
    decimal : {".", ","}, default=None
        The decimal mark of a table, where it is not evident.
    unit : {"V", "mV", "uV", "nV"}, default=None
        For signals whose file states none, so that they too come in microvolts.
    gain : float, default=1
        Multiply all samples by this, as for another amplifier or a wrong header.
    reference : {"average"}, default=None
        Subtract the mean of the EEG channels that are read, as `ChannelPicker` does.

    Returns
    -------
    Bunch
        The epochs, with these fields:

        - ``data``, of shape (n_epochs, n_channels, n_times), in microvolts if the file states
          its unit. Above 64 MiB it is mapped from a temporary file.
        - ``target``, indices into ``target_names``, or None without labels.
        - ``sfreq`` and ``ch_names``.
        - ``groups``, indices into ``group_names``; ``grouped_by`` says what they are, such as
          "subject". The groups also know where files end and gaps lie, which a model's
          ``neighbors`` need.
        - ``trials``, each epoch's event, and ``onsets``, its start in seconds.
        - ``files`` and ``DESCR``.
        - ``without_epochs``, the "classes", "files" and "groups" that gave no epoch.

        Like `mne.Epochs`, ``data`` carries the rate, the channels' names and the time from the
        event to its first sample, so steps need no ``sfreq``. They take the whole result too.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sklearn_tfeeg.io import read_epochs
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "eeg.csv")
    ...     _ = file.write_text("C3;C4\\n" + "1,5;2,5\\n" * 1000)
    ...     eeg = read_epochs(file, sfreq=100, duration=4, overlap=1)
    >>> eeg.data.shape, eeg.ch_names, eeg.onsets.tolist()
    ((3, 2, 400), ['C3', 'C4'], [0.0, 3.0, 6.0])
    """
    plan = EpochPlan(
        path,
        duration=duration,
        overlap=overlap,
        offset=offset,
        baseline=baseline,
        channels=channels,
        eeg_only=eeg_only,
        sfreq=sfreq,
        resample=resample,
        events=events,
        labels=labels,
        file_labels=file_labels,
        groups=groups,
        align=align,
        layout=layout,
        label_column=label_column,
        variable=variable,
        encoding=encoding,
        decimal=decimal,
        unit=unit,
        gain=gain,
        reference=reference,
    )
    return as_bunch(plan)


def as_bunch(plan: EpochPlan) -> Bunch:
    """Read a plan's samples, and return them with its other fields."""
    is_named = list(plan.ch_names) != default_names(len(plan.ch_names))
    recording = Recording(tuple(plan.ch_names) if is_named else None, plan.sfreq, plan.tmin)
    return Bunch(
        data=_read(plan, recording),
        target=plan.target,
        target_names=plan.target_names,
        sfreq=plan.sfreq,
        ch_names=plan.ch_names,
        groups=plan.groups,
        group_names=plan.group_names,
        grouped_by=plan.grouped_by,
        trials=plan.trials,
        onsets=plan.onsets,
        files=plan.files,
        without_epochs=plan.without_epochs,
        DESCR=f"{plan.shape[0]} epochs from {len(set(plan.files))} of your own file(s).",
    )


def _read(plan: EpochPlan, recording: Recording) -> np.ndarray:
    """Probe the blocks as they pass, since probing a mapped array would page all of it in."""
    probes = []

    def blocks() -> Iterator[np.ndarray]:
        for block in plan.blocks():
            probes.append(probe(block).copy())
            yield block

    epochs = gather(blocks(), plan.shape)
    return attach(epochs, recording, np.concatenate(probes, dtype=epochs.dtype))


def gather(blocks: Iterable[np.ndarray], largest_shape: tuple[int, ...]) -> np.ndarray:
    """All epochs as one array: in memory if small, else mapped from a temporary file."""
    n_bytes = 8 * math.prod(largest_shape)
    if n_bytes <= _LARGEST_IN_MEMORY:
        return np.concatenate(list(blocks))
    free = shutil.disk_usage(tempfile.gettempdir()).free
    if n_bytes > free:
        raise ValueError(
            f"The epochs take {n_bytes / 1e9:,.1f} GB, but {tempfile.gettempdir()} has "
            f"{free / 1e9:,.1f} GB free. Lower overlap, pick fewer channels or set TMPDIR."
        )
    with tempfile.TemporaryFile() as file:  # the mapping keeps it until the array goes
        n_epochs = 0
        for block in blocks:
            file.write(np.ascontiguousarray(block, np.float64).data)
            n_epochs += len(block)
        file.flush()
        shape = (n_epochs, *largest_shape[1:])
        return np.memmap(file, np.float64, "r+", shape=shape) if n_epochs else np.empty(shape)
