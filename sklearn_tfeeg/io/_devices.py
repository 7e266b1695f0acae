"""The text exports of known devices. To add one, add a row to `DEVICES` and a test."""

import re
from collections.abc import Callable
from typing import NamedTuple


class Device(NamedTuple):
    """One export. Patterns match whole headings, in any case.

    An export with headings is known by `signature`, all of whose patterns must match one.
    One without is known by `name_columns`, which takes the title lines and a letter for each
    column, and gives the missing headings or None. The letter is "t" for a clock, "n" for
    a counter, "1" for ones, "c" for other codes and constants, and "x" for anything else.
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
    room = len(letters) - letters.count("t") - 1
    stated = re.search(r"Number of channels = (\d{1,2})\b", title)
    if stated:
        n_channels = int(stated[1])
    else:  # three values of the accelerometer follow, if there is room
        n_channels = next((n for n in (16, 8, 4) if n + 3 <= room or n == room), 0)
    if not 0 < n_channels <= room:
        return None
    names = ["Sample Index", *(f"EXG Channel {i}" for i in range(n_channels))]
    rest = letters[len(names) :]
    return names + ["Timestamp" if one == "t" else f"Aux {i}" for i, one in enumerate(rest)]


def _emotiv_headings(title: str, letters: str) -> list[str] | None:
    listed = re.search(r"labels:(COUNTER [^,\n]*)", title)
    return listed[1].split() if listed and len(listed[1].split()) == len(letters) else None


def _unicorn_headings(title: str, letters: str) -> list[str] | None:
    if not re.fullmatch("[xc]{14}cn1([xc]?c)?", letters):
        return None
    names = [f"EEG {i}" for i in range(1, 9)]
    names += [f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"]
    names += ["Battery Level", "Counter", "Validation Indicator"]
    return names + ["Delta Time", "Trigger"][19 - len(letters) :]


def _brainflow(board: str, width: int, eeg: range, rate: float, counter: int = 0) -> Device:
    """BrainFlow writes no title or headings; a row ends in the Unix time and a marker."""
    names = [f"EXG Channel {i - eeg[0]}" if i in eeg else f"Aux {i}" for i in range(width - 2)]
    names[counter] = "Sample Index"

    def name_columns(title: str, letters: str) -> list[str] | None:
        fits = re.fullmatch(f"[^t]{{{width - 2}}}t[^t]", letters) and letters[counter] != "x"
        return [*names, "Timestamp", "Marker Channel"] if fits else None

    return Device(
        f"BrainFlow ({board})", "EXG .*", (rate,), (), name_columns, counter="Sample Index"
    )


_EMOTIV = r"(EEG\.)?((AF|FC|Fp|FT|CP|PO|TP|[FCTPO])(\d+|z))"
DEVICES = (
    Device(
        "OpenBCI GUI",
        eeg=r"E[XE]G Channel \d+",
        rates=(125, 200, 250, 1000, 1600),
        signature=("Sample Index", r"E[XE]G Channel \d+"),
        name_columns=_openbci_headings,
        counter="Sample Index",
    ),
    _brainflow("Cyton", 24, range(1, 9), 250),
    _brainflow("Cyton and Daisy", 32, range(1, 17), 125),
    _brainflow("Ganglion", 15, range(1, 5), 200),
    _brainflow("Muse", 8, range(1, 5), 256),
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
        eeg=r"(LE|(Fp|AF|PO|[FCTPOAS])(\d+|z))([-: ].*)?",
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
    numbers = [name for name in headings if name]
    if numbers and numbers == [str(i) for i in range(len(numbers))]:  # as pandas writes them
        found, own = recognise(title, [""] * len(numbers), letters[-len(numbers) :])
        return found and _by_number(found, own), headings
    for device in DEVICES:
        if any(headings):
            fits = (any(matches(one, name) for name in headings) for one in device.signature)
            if device.signature and all(fits):
                return device, headings
        elif device.name_columns:
            names = device.name_columns(title, letters)
            if names:
                return device, names
    return None, headings
