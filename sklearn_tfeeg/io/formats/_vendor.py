"""FIF, BrainVision and other vendors' formats, through MNE."""

import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ..._core.kinds import kind_from_name
from ..._core.mute import MUTE_MNE
from .._files import MIB
from .._layout import label_events
from .._source import Annotation, Request, Signal, Source, settle_rate
from ._libraries import import_reader
from ._stretches import between_breaks, end_to_end
from ._types import typed

_BRAIN = ("eeg", "seeg", "ecog", "dbs")
_NAMES = {".fif": "FIF", ".vhdr": "BrainVision", ".ahdr": "BrainVision", ".lay": "Persyst"}
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}
_MEND = "Export it as EDF from the software that wrote it, or open it in MNE and save it as FIF"
_ADVICE_TO_CODERS = re.compile(r"Unsupported file type|Could not read file|Consider |read_raw")
_CHANNEL_COUNT = re.compile(
    rb"^[ \t]*(?:NumberOfChannels|WaveformCount|NumChannels|num_channels)"
    rb"[ \t]*[=:][ \t]*\+?([\d_]+)",
    re.IGNORECASE | re.MULTILINE,
)
_DATA_POINTS = re.compile(rb"^DataPoints *= *(\d{1,30})", re.IGNORECASE | re.MULTILINE)
_MOST_CHANNELS = 2**16
_RAW_FIF_NAME = re.compile(r".*(raw|raw_sss|raw_tsss|_meg|_eeg|_ieeg)\.fif(\.gz)?")
_MNE_LOG_LEVEL = threading.Lock()


def open_with_mne(file: Path, request: Request) -> Source:
    suffix = Path(file.name.lower().removesuffix(".gz")).suffix
    header = file.with_suffix(_HEADERS[suffix]) if suffix in _HEADERS else None
    if header and header.exists():
        if suffix != ".eeg":  # MNE finds that one's header by itself
            raise ValueError(f"it is only a part of a recording. Give {header.name} instead")
        file, suffix = header, header.suffix
    mne = import_reader("mne", "mne", file)
    with file.open("rb") as stream:
        head = stream.read(16 * MIB)
    _check_channel_count(head, file.stat().st_size)
    recording = _load(mne, file, suffix == ".fif")
    sfreq = settle_rate(None, recording.info["sfreq"])
    name = _NAMES.get(suffix, suffix[1:].upper())
    signals = _signals(recording, suffix == ".fif")
    if isinstance(recording, mne.BaseEpochs):
        return _from_epochs(file, recording, signals, sfreq)
    raw, n_samples = recording, int(recording.n_times)
    parts = [Path(part) for part in raw.filenames if Path(part).resolve() != file.resolve()]
    if name == "BrainVision":
        _check_length(head, n_samples, len(signals), parts[0])
    events = [
        Annotation(
            float(note["onset"] - raw.first_time), float(note["duration"]), note["description"]
        )
        for note in raw.annotations
    ]
    stretches, notes = between_breaks(file, events, n_samples, sfreq)

    def read(indices: Sequence[int], start: int, stop: int) -> np.ndarray:
        with MUTE_MNE.this_thread():
            return raw.get_data(list(indices), start, stop)

    source = Source(name, signals, sfreq, "the header", stretches, read, annotations=notes)
    source.first_time, source.parts = float(raw.first_time), parts
    if raw.info["meas_date"] is not None:
        source.start = raw.info["meas_date"].replace(tzinfo=None)
    return source


def _read_fif(mne: Any, file: Path) -> Any:
    """Return a Raw or Epochs. Only the contents tell which of them a file holds."""
    if _RAW_FIF_NAME.fullmatch(file.name):
        with suppress(ValueError):
            return mne.io.read_raw_fif(file)
    # MNE warns of any other name unless its log level is raised, and for epochs it sets that
    # level itself. One thread at a time, so that each puts back what the user had set.
    with _MNE_LOG_LEVEL:
        with suppress(ValueError):
            return mne.io.read_raw_fif(file, verbose="error")
        return mne.read_epochs(file, verbose="error")


def _load(mne: Any, file: Path, is_fif: bool) -> Any:
    """Return MNE's Raw or Epochs, with its errors reworded for those who do not use MNE."""
    try:
        with MUTE_MNE.this_thread():
            return _read_fif(mne, file) if is_fif else mne.io.read_raw(file)
    except (PermissionError, ImportError):
        raise
    except FileNotFoundError as error:
        raise FileNotFoundError(
            f"{file} needs another file: {error}. Put it beside this one, under that name."
        ) from error
    except Exception as error:  # Each of MNE's readers has its own.
        cause = "" if _ADVICE_TO_CODERS.search(str(error)) else f" ({str(error).rstrip('.')})"
        if is_fif:
            raise ValueError(
                f"it holds no whole recording or epochs{cause}. Save a Raw or Epochs from MNE"
            ) from error
        raise ValueError(
            f"it is damaged, or of a format that is not read{cause}. {_MEND}"
        ) from error


def _check_channel_count(head: bytes, size: int) -> None:
    """MNE sets aside room for as many channels as a header claims."""
    claims = [
        (float(text.replace(b"_", b"") or 0), _MOST_CHANNELS)
        for text in _CHANNEL_COUNT.findall(head)
    ]
    if head.startswith(b"GDF"):
        width = 4 if head[4:5] == b"1" else 2
        claims.append((int.from_bytes(head[252 : 252 + width], "little"), size // 256))
    for claimed, most in claims:
        if claimed > most:
            raise ValueError(
                f"its header is damaged: it claims {claimed:,.0f} channels. Copy or export it again"
            )


def _check_length(head: bytes, n_samples: int, n_channels: int, data: Path) -> None:
    """Where channels are stored one after another, a wrong length would mix them up."""
    stated = _DATA_POINTS.search(head) if b"VECTORIZED" in head else None
    is_as_stated = not stated or int(stated[1]) == n_samples
    if not (is_as_stated and 0 < n_samples * n_channels <= data.stat().st_size):
        raise ValueError(
            f"{data.name} is truncated, or is not this header's. Copy both files again"
        )


def _from_epochs(file: Path, epochs: Any, signals: list[Signal], sfreq: float) -> Source:
    source = Source("FIF", signals, sfreq, "the header", *end_to_end(epochs.get_data(copy=False)))
    names = {code: name for name, code in epochs.event_id.items()}
    labels = [names[code] for code in epochs.events[:, 2]]
    source.labels = label_events(labels, source.stretches, sfreq)
    source.labels_origin, source.holds_epochs = "the epochs' events", True
    source.first_time = float(epochs.tmin)
    source.parts = list(_continuations(file))
    return source


def _continuations(file: Path) -> Iterator[Path]:
    """MNE lists these for a Raw, but not for Epochs. Each part ends by naming the next."""
    last = file
    for number in count(1):
        name = file.name.replace("_split-01_", f"_split-{number + 1:02}_")
        part = (
            file.with_name(name) if name != file.name else file.with_stem(f"{file.stem}-{number}")
        )
        with last.open("rb") as stream:
            stream.seek(max(last.stat().st_size - 4096, 0))
            ending = stream.read()
        if not part.is_file() or part.name[-16:].encode("latin-1", "ignore") not in ending:
            return
        yield part
        last = part


def _signals(recording: Any, is_fif: bool) -> list[Signal]:
    """Describe MNE's channels. Only FIF's type EEG is believed; elsewhere it is a default."""
    from mne.io.constants import FIFF

    info, signals = recording.info, []
    for channel, stated in zip(info["chs"], recording.get_channel_types(), strict=True):
        name, unit = channel["ch_name"], "V" if channel["unit"] == FIFF.FIFF_UNIT_V else ""
        signal = typed(name, float(info["sfreq"]), stated, unit)
        if signal.kind is None and stated not in _BRAIN:
            signal = signal._replace(kind="other", reason=f"its type in the file is {stated}")
        elif signal.kind is None and is_fif and not kind_from_name(name):
            signal = signal._replace(kind="eeg")
        signals.append(signal._replace(is_bad=name in info["bads"]))
    return signals
