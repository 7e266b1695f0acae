"""The BIDS tables that belong to a recording, and what ``channels.tsv`` says of its signals."""

import csv
from collections import Counter
from pathlib import Path

from ._files import reading, shared_by_recordings
from ._source import Signal

_KINDS = {
    **dict.fromkeys(("eeg", "seeg", "ecog", "dbs"), "eeg"),
    **dict.fromkeys(("eog", "heog", "veog"), "eog"),
    **dict.fromkeys(("ecg", "ekg"), "ecg"),
    "emg": "emg",
    "trig": "trigger",
}


def with_channels_table(file: Path, signals: list[Signal]) -> list[Signal]:
    """The signals, with the type, unit and status that ``channels.tsv`` gives each."""
    table = find_table(file, "channels")
    if table is None:
        return signals
    with reading(table), table.open(encoding="utf-8-sig", errors="replace", newline="") as stream:
        lines = csv.DictReader(stream, delimiter="\t")
        if "name" not in (lines.fieldnames or ()):
            raise ValueError("it has no column 'name'. Correct it, or move it away")
        rows = {
            (line["name"] or "").strip(): {
                key: cell.strip() for key, cell in line.items() if key and cell and cell != "n/a"
            }
            for line in lines
        }
    return [_described(signal, rows.get(signal.name, {})) for signal in signals]


def _described(signal: Signal, row: dict[str, str]) -> Signal:
    stated = row.get("type")
    if stated:
        kind = _KINDS.get(stated.lower(), "other")
        signal = signal._replace(kind=kind, reason=f"of type {stated} in channels.tsv")
    return signal._replace(
        unit=signal.unit or row.get("units", ""),
        is_bad=signal.is_bad or row.get("status", "").lower() == "bad",
    )


def find_table(file: Path, kind: str) -> Path | None:
    """The nearest whose name has no part that the recording's lacks, as BIDS inherits them."""
    own = file.with_name(f"{file.stem}_{kind}.tsv")
    if own.is_file():
        return own
    *parts, ending = file.stem.split("_")
    if ending not in ("eeg", "ieeg"):
        return None
    for folder in file.absolute().parents[:4]:
        index = _index_tables(folder, kind)
        candidates = [table for part in ("", *parts) for table in index.get(part, ())]
        tables = [table for table in candidates if _entities(table) <= set(parts)]
        if tables:
            return max(tables, key=lambda table: len(table.name))
        if (folder / "dataset_description.json").exists():
            break
    return None


def _entities(table: Path) -> set[str]:
    """The parts of its name before the kind, such as sub-01 and task-rest."""
    return set(table.name.split("_")[:-1])


@shared_by_recordings
def _index_tables(folder: Path, kind: str) -> dict[str, list[Path]]:
    """A folder's tables of one kind, each under the rarest of its entities, or "" without any."""
    ending = f"{kind}.tsv"
    tables = [table for table in folder.glob(f"*{ending}") if table.name.split("_")[-1] == ending]
    counts = Counter(entity for table in tables for entity in _entities(table))
    index: dict[str, list[Path]] = {}
    for table in sorted(tables):
        rarest = min(sorted(_entities(table)), key=counts.__getitem__, default="")
        index.setdefault(rarest, []).append(table)
    return index
