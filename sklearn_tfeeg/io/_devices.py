"""The text exports of known devices. To add one, add a row to `DEVICES` and a test."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from .._core.kinds import SITE

_EASY = "Neuroelectrics .easy\n"


class Device(NamedTuple):
    """One export. Patterns match whole headings, in any case.

    An export with headings is known by `signature`, all of whose patterns must match one.
    One without is known by `name_columns`, which takes the title lines and a letter for each
    column, and gives the missing headings or None. The letter is "t" for a clock, "n" for
    a counter, "1" for ones, "c" for other codes and constants, and "x" for anything else.
    Columns beyond those that it names are taken to have been appended.
    """

    name: str
    eeg: str
    rates: tuple[float, ...]
    signature: tuple[str, ...] = ()
    name_columns: Callable[[str, str], list[str] | None] | None = None
    time: str = "timestamps?"
    counter: str = ""
    trigger: str = "marker.*"
    other: str = ".*"
    unit: str = "uV"


def _openbci_headings(title: str, letters: str) -> list[str] | None:
    if "%OpenBCI Raw" not in title:
        return None
    room = len(letters.partition("t")[0]) - 1
    stated = re.search(r"Number of channels = (\d{1,2})\b", title)
    if stated:
        n_channels = int(stated[1])
    elif re.search(r"Sample Rate = (200|1600)\b", title):  # only the Ganglion has these rates
        n_channels = 4
    else:
        n_channels = next((n for n in (16, 8, 4) if n <= room), 0)
    if not 0 < n_channels <= room:
        return None
    names = ["Sample Index", *(f"EXG Channel {i}" for i in range(n_channels))]
    rest = letters[len(names) :]
    return names + ["Timestamp" if one == "t" else f"Aux {i}" for i, one in enumerate(rest)]


def _emotiv_headings(title: str, letters: str) -> list[str] | None:
    listed = re.search(r"labels:(COUNTER [^,\n]*)", title)
    return listed[1].split() if listed and len(listed[1].split()) <= len(letters) else None


def title_beside(file: Path) -> str:
    """An .easy file has no title lines. The .info file beside it, if any, stands for them."""
    if file.suffix.lower() != ".easy":
        return ""
    info = file.with_suffix(".info")
    if not info.is_file():
        return _EASY
    with info.open(encoding="utf-8", errors="replace") as stream:
        return _EASY + stream.read(2**14)


def _enobio_headings(title: str, letters: str) -> list[str] | None:
    """The EEG, perhaps three axes of motion and an added channel, a trigger, and the time."""
    room = letters.find("t") - 1
    if not title.startswith(_EASY) or room < 1:
        return None
    names = re.findall(r"^[ \t]*Channel \d+: *(\S+)", title, re.MULTILINE)
    if not 0 < len(names) <= room:
        n_channels = next((n for n in (32, 20, 8) if room - n in (0, 1, 3, 4)), room)
        names = [f"Ch{i + 1}" for i in range(n_channels)]
    return [*names, *(f"Aux {i}" for i in range(room - len(names))), "Trigger", "Timestamp"]


def _unicorn_headings(title: str, letters: str) -> list[str] | None:
    if not re.fullmatch("[xc]{14}cn1[^t]*", letters):
        return None
    names = [f"EEG {i}" for i in range(1, 9)]
    names += [f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"]
    names += ["Battery Level", "Counter", "Validation Indicator"]
    added = {"c": ["Trigger"], "cc": ["Delta Time", "Trigger"], "xc": ["Delta Time", "Trigger"]}
    return names + added.get(letters[17:19], [])


def _brainflow(board: str, width: int, eeg: range, *rates: float, counter: int = 0) -> Device:
    """BrainFlow writes no title or headings; a row ends in the Unix time and a marker."""
    names = [f"EXG Channel {i - eeg[0]}" if i in eeg else f"Aux {i}" for i in range(width - 2)]
    names[counter] = "Sample Index"

    def name_columns(title: str, letters: str) -> list[str] | None:
        if letters.find("t") != width - 2 or letters[counter] == "x":
            return None
        if len(letters) >= width:  # a signal after the clock belongs to some other, wider table
            has_marker = letters[width - 1] != "x" or len(letters) == width
            return [*names, "Timestamp", "Marker Channel"] if has_marker else None
        # Early versions wrote no marker. Unused columns then tell a board from a table as wide.
        return [*names, "Timestamp"] if "c" in letters[eeg.stop :] else None

    return Device(f"BrainFlow ({board})", "EXG .*", rates, (), name_columns, counter="Sample Index")


_EMOTIV = rf"(EEG\.)?{SITE}"
DEVICES = (
    Device(
        "OpenBCI GUI",
        eeg=r"E[XE]G Channel \d+",
        rates=(125, 200, 250, 1000, 1600),
        signature=("Sample Index", r"E[XE]G Channel \d+"),
        name_columns=_openbci_headings,
        counter="Sample Index",
    ),
    Device(
        "Enobio",
        eeg="(?!Aux |Trigger|Timestamp|Column ).*",
        rates=(500,),
        name_columns=_enobio_headings,
        trigger="Trigger",
        unit="nV",
    ),
    _brainflow("Cyton", 24, range(1, 9), 250),
    _brainflow("Cyton and Daisy", 32, range(1, 17), 125),
    _brainflow("Ganglion", 15, range(1, 5), 200),
    _brainflow("four channels", 8, range(1, 5), 250, 256),
    _brainflow("Unicorn", 19, range(8), 250, counter=15),
    Device(
        "muse-lsl",
        eeg="TP9|AF7|AF8|TP10",
        rates=(256,),
        signature=("timestamps", "TP9", "AF7", "AF8", "TP10"),
        other=".*AUX.*",
    ),
    Device("Mind Monitor", "RAW_.*", (220, 256), signature=("TimeStamp", "RAW_(TP9|AF7|FP1)")),
    Device(
        "Emotiv",
        eeg=_EMOTIV,
        rates=(128, 256),
        signature=(r"(EEG\.)?Counter", r"(EEG\.)?Interpolated", _EMOTIV),
        name_columns=_emotiv_headings,
        counter=r"(EEG\.)?Counter",
        trigger=r"Marker(ValueInt)?|(EEG\.)?Marker_?Hardware",
    ),
    Device(
        "Unicorn",
        eeg=r"EEG ?\d",
        rates=(250,),
        signature=(r"EEG ?\d", "Battery ?Level", "Validation ?Indicator"),
        name_columns=_unicorn_headings,
        counter="Counter",
        trigger="Trig(ger)?",
    ),
    Device(
        "DSI-Streamer",
        eeg=rf"(LE|S\d+|{SITE})([-: ].*)?",
        rates=(300, 600),
        signature=("Time_Offset", "ADC_Status", "ADC_Sequence"),
        time="Time",
        counter="ADC_Sequence",
        trigger="Trigger",
    ),
    Device(
        "Bitbrain",
        eeg=r"EEG-ch\d+",
        rates=(256,),
        signature=("sequence", "flags", r"EEG-ch\d+"),
        time="(steady_)?timestamp",
        counter="sequence",
    ),
    Device(
        "OpenViBE",
        eeg="",
        rates=(),
        signature=(r"Time:\d+Hz", "Epoch"),
        time=r"Time:\d+Hz",
        counter="Epoch",  # it numbers blocks of samples, with no break between them
        trigger="Event Id",
        other="Epoch|Event .*",
    ),
)


def matches(pattern: str, heading: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, heading, re.IGNORECASE))


def _by_number(device: Device, names: list[str]) -> Device:
    """The device, for a table whose headings are the numbers of the columns `names`."""
    eeg, time, counter, trigger = (
        "|".join(str(i) for i, name in enumerate(names) if matches(pattern, name))
        for pattern in (device.eeg, device.time, device.counter, device.trigger)
    )
    return device._replace(eeg=eeg, time=time, counter=counter, trigger=trigger)


def recognise(title: str, headings: list[str], letters: str) -> tuple[Device | None, list[str]]:
    """The device that wrote a table, if it is known, and the table's headings."""
    first = headings.index("0") if "0" in headings[:2] else len(headings)
    numbered = [name for name in headings[first:] if name.isdecimal()]
    if numbered and numbered == [str(i) for i in range(len(numbered))]:  # as pandas writes them
        found, own = recognise(title, [""] * len(numbered), letters[first:][: len(numbered)])
        return found and _by_number(found, own), headings
    for device in DEVICES:
        if any(headings):
            fits = (any(matches(one, name) for name in headings) for one in device.signature)
            if device.signature and all(fits):
                return device, headings
        elif device.name_columns:
            names = device.name_columns(title, letters)
            if names:
                appended = [f"Column {i + 1}" for i in range(len(names), len(headings))]
                return device, names + appended
    return None, headings
