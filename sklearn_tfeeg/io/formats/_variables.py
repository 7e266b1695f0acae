"""What the variables of a MATLAB or NumPy file are, by their names."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from ..._core.kinds import is_electrode, kind_from_name
from ..._core.recording import is_same_rate
from .._layout import LABEL_NAMES, SHORTEST_EPOCH, SUBJECT_NAMES, as_text
from .._source import option, settle_rate, some, warn
from ._matlab import Variables

CONTINUOUS_NAMES = ("cnt", "s")  # in Berlin and in BioSig
DATA_NAMES = ("data", "x", "eeg", "signal", "signals")
LABELS = (*LABEL_NAMES, "classlabel", "classlabels", "y_dec")
_USUAL_CHANNELS = ("ch_names", "channels", "channel_names")
# People also keep numbers, notes and the signals themselves under these names.
_OTHER_CHANNELS = (
    *("channel_labels", "chan_names", "chan", "clab", "electrodes"),
    *("hdr.label", "h.label", "header.label"),
)
_CHANNELS = (*_USUAL_CHANNELS, *_OTHER_CHANNELS)
_SELDOM_SIGNALS = (*_OTHER_CHANNELS, "trial", "trig")
_NOT_SIGNALS = (*_USUAL_CHANNELS, *_SELDOM_SIGNALS, *LABELS, *SUBJECT_NAMES, "t", "time", "times")
_USUAL_RATES = ("sfreq", "fs", "srate", "sampling_rate", "sample_rate", "samplingrate")
_VAGUE_RATES = ("sr", "sf", "rate")  # also a stimulus' rate, a scale factor or a success rate
_LOWEST_VAGUE_RATE = 30  # Hz; the slowest EEG that we know of has 32
_RATE = re.compile(r"(fs|sf|sr|sfreq|s?rate|fsamp(le)?|samp(le|ling)?(rate|freq(uency)?))(hz)?")
_SPLIT = "train(?:ing)?|test(?:ing)?|val(?:id(?:ation)?)?|eval"
_SPLIT_IN_NAME = re.compile(rf"^({_SPLIT})_?(?=.)|(?<=.)_?({_SPLIT})$", re.IGNORECASE)
# The structures of markers and of electrodes' places. Their x or clab is not the signals'.
_SIDE_STRUCTURE = re.compile(r"(^|\.)(mrk|mnt|event)\.", re.IGNORECASE)


def _plain(name: str) -> str:
    return re.sub(r"[_ -]", "", name).lower()


def is_named(name: str, names: Collection[str]) -> bool:
    """Whether it ends in one of `names`, in any case and spacing: "nfo.Ch_Names" in "chnames"."""
    return any(f".{_plain(name)}".endswith(f".{_plain(one)}") for one in names)


def find(variables: Variables, names: Collection[str]) -> str | None:
    """The first variable, or field of a structure, that has one of `names`."""
    return next((name for name in variables if is_named(name, names)), None)


def texts_in(variables: Variables, names: Collection[str]) -> list[str]:
    """The entries, as text, of the first variable that has one of `names`."""
    name = find(variables, names)
    return [] if name is None else _texts(variables[name])


def structure_of(name: str) -> str:
    """The "mrk." of "mrk.pos"; empty for a variable that is in no structure."""
    return name[: name.rfind(".") + 1]


def _without_split(name: str) -> tuple[str, str]:
    """Part a name such as "x_train" or "TrainX" into "x" and "train"."""
    structure = structure_of(name)
    member = name.removeprefix(structure)
    match = _SPLIT_IN_NAME.search(member)
    if match is None:
        return name, ""
    return structure + member.replace(match[0], "", 1), (match[1] or match[2]).lower()


def signal_name(variables: Variables, wanted: str | None) -> str:
    """The variable `wanted`, or else the one that is plainly the signals, in any such structure."""
    if wanted in variables:
        return str(wanted)
    if len(variables) == 1 and wanted is None:
        (only,) = variables
        if only.lower() != "y" and is_named(only, LABELS):
            raise ValueError(f"it holds only the labels {only!r}, and no signals. Leave it out")
        return only
    sizes = {
        name: value.size
        for name, value in variables.items()
        if value.dtype.kind in "iuf" and value.size >= SHORTEST_EPOCH
        if not _SIDE_STRUCTURE.search(name) and (wanted is None or name.startswith(f"{wanted}."))
    }
    possible = [name for name in sizes if not is_named(_without_split(name)[0], _NOT_SIGNALS)]
    largest = max(sizes.values(), default=0)
    if all(sizes[name] < largest for name in possible):
        possible += [n for n in sizes if is_named(n, _SELDOM_SIGNALS) and sizes[n] == largest]
    candidates = (
        [name for name in possible if is_named(name, DATA_NAMES)]
        or [n for n in possible if is_named(n, CONTINUOUS_NAMES) and sizes[n] == largest]
        or [name for name in possible if _is_training_set(name)]
        or possible
    )
    if len(candidates) != 1:
        by_size = sorted(variables, key=lambda name: -variables[name].size)
        listed = some([f"{name} {variables[name].shape}" for name in by_size])
        raise ValueError(f"set {option('variable')} to the signals, one of: {listed or 'nothing'}")
    return candidates[0]


def _is_training_set(name: str) -> bool:
    stem, split = _without_split(name)
    return split.startswith("train") and is_named(stem, DATA_NAMES)


def other_splits(variables: Variables, signals: str) -> list[str]:
    """The "x_test" that lies beside "x_train" or "x"."""
    stem = _plain(_without_split(signals)[0])
    return [n for n in variables if n != signals and _plain(_without_split(n)[0]) == stem]


def belonging_to(variables: Variables, signals: str) -> Variables:
    """The variables that can describe `signals`, the nearest first.

    For "x_train" there is "y_train", as "y", but not "y_test". For "a.x" there is no "b.y" if
    there is a "b.x".
    """
    own, split = structure_of(signals), _without_split(signals)[1]
    member = signals.removeprefix(own)
    twins = [structure_of(name) for name in variables if name.endswith(f".{member}")]
    foreign = tuple(t for t in twins if not own.startswith(t) and not _SIDE_STRUCTURE.search(t))
    is_held_out = split and not split.startswith("train") and other_splits(variables, signals)
    of_split, common = {}, {}
    for name in sorted(variables, key=lambda name: (not name.startswith(own), name.count("."))):
        stem, its_split = _without_split(name)
        if name == signals or name.startswith(foreign):
            continue
        if its_split and its_split == split:
            of_split[stem] = variables[name]
        elif not its_split and not (is_held_out and is_named(name, (*LABELS, *SUBJECT_NAMES))):
            common[name] = variables[name]
    return of_split | {name: value for name, value in common.items() if name not in of_split}


def take_channel_names(
    file: Path, variables: Variables, shape: tuple[int, ...]
) -> tuple[list[str], str | None]:
    """Remove the names of the channels of an array of `shape` from `variables`, and return them.

    Their variable is returned too, if its name leaves a doubt that they are the channels'.
    """
    lists = {
        name: value
        for name, value in variables.items()
        if value.size == max(value.shape, default=1) and not value.dtype.names
        if not _SIDE_STRUCTURE.search(name)
    }
    for name, value in lists.items():
        is_count = value.dtype.kind in "iuf" and value.size == 1
        if is_named(name, _USUAL_CHANNELS) and not is_count:
            return _texts(variables.pop(name)), None
    texts = [name for name, value in lists.items() if value.dtype.kind in "OUS"]
    doubtful = [name for name in texts if is_named(name, _OTHER_CHANNELS)]
    possible = [name for name in texts if name in doubtful or is_named(name, LABELS)]
    electrodes = [name for name in possible if _are_electrodes(lists[name])]
    for name in electrodes + [name for name in doubtful if name not in electrodes]:
        names = _texts(variables.pop(name))
        if name not in doubtful:
            return names, None
        if len(names) - 1 in shape and names[-1].lower() == "status":
            names.pop()  # BioSig makes events of BioSemi's last signal, but keeps its name
        if _can_name_channels(file, name, names, shape):
            return names, name
    return [], None


def _texts(values: np.ndarray) -> list[str]:
    return [as_text(value) for value in values.ravel()]


def _can_name_channels(file: Path, name: str, names: list[str], shape: tuple[int, ...]) -> bool:
    """Not if they mostly repeat, are a note such as "wet", or have a count that fits no axis."""
    is_note = len(names) == 1 and not (is_electrode(names[0]) or kind_from_name(names[0]))
    if is_note or 2 * len(set(names)) <= len(names):
        return False
    sizes = shape if len(shape) > 1 else (1,)
    if len(names) in sizes:
        return True
    if len(names) > 1:
        warn(file, f"the {len(names)} names in {name} fit no axis of the signals, so are not used.")
    return False


def find_labels(variables: Variables, shape: tuple[int, ...]) -> str | None:
    """The variable of the labels of an array of `shape`.

    A usual name that fits comes first. If its words all differ, they may name the classes, and
    give way to labels of another count.
    """
    sizes = set(shape) - {1}
    fitting = [
        name for name in variables if is_named(name, LABELS) and variables[name].size in sizes
    ]
    usual = find(variables, LABEL_NAMES)
    if usual is None or usual not in fitting:
        return find(variables, LABELS)
    rivals = [name for name in fitting if variables[name].size != variables[usual].size]
    if rivals and _are_names(variables[usual]):
        return next((name for name in rivals if not _are_names(variables[name])), usual)
    return usual


def _are_names(values: np.ndarray) -> bool:
    """Whether they are texts that all differ."""
    return values.dtype.kind in "OUS" and len(set(_texts(values))) == values.size


def _are_electrodes(values: np.ndarray) -> bool:
    """Many call the names of channels their labels."""
    return _are_names(values) and values.size > 2 and _are_mostly_electrodes(_texts(values))


def can_move_axes(variable: str, names: list[str]) -> bool:
    """Whether a list so surely names the channels that it outweighs the usual order of axes."""
    return not is_named(variable, ("chan", "electrodes")) or _are_mostly_electrodes(names)


def _are_mostly_electrodes(names: list[str]) -> bool:
    return sum(map(is_electrode, names)) > len(names) / 2


def is_setting(name: str) -> bool:
    """Whether a variable holds a rate or the channels' names."""
    return is_named(name, _CHANNELS) or _is_rate(name)


def _is_rate(name: str) -> bool:
    return bool(_RATE.fullmatch(_plain(name).rpartition(".")[2]))


def _is_usual_rate(name: str) -> bool:
    """By its exact spelling, since a "SampleRate" beside "fs" is often that before resampling."""
    return name.rpartition(".")[2].lower() in _USUAL_RATES


def stated_rate(file: Path, variables: Variables, sfreq: float | None = None) -> float | None:
    """The rate in the nearest structure that has one.

    Of two there or in the structures around it, `sfreq` chooses, or else the usual name. A vague
    name gives way to `sfreq` and to any other; to that of a further structure with a warning, since
    it may be a sound's or an EMG's.
    """
    rates = _rates(variables)
    clear = {name: rate for name, rate in rates.items() if not is_named(name, _VAGUE_RATES)}
    if not rates:
        return None
    nearest = structure_of(next(iter(rates)))
    around = [name for name in rates if nearest.startswith(structure_of(name))]
    best = structure_of([*filter(_is_usual_rate, around), *clear, *rates][0])
    if sfreq in [rate for name, rate in rates.items() if structure_of(name) in (nearest, best)]:
        return sfreq
    preferred = {n: rate for n, rate in (clear or rates).items() if structure_of(n) == best}
    passed_over = {n: rate for n, rate in rates.items() if structure_of(n) == nearest != best}
    rivals = preferred | passed_over
    listed = some([f"{name} is {rate:g}" for name, rate in rivals.items()])
    if sfreq and not clear and not any(is_same_rate(sfreq, rate) for rate in rivals.values()):
        warn(file, f"it is read at {sfreq:g} Hz as asked, though its {listed}.")
        return None
    usual = next(filter(_is_usual_rate, preferred), None)
    taken = usual or next(iter(preferred))
    mend = f"Set {option('sfreq')} to the signals' own"
    if usual is None and len(set(preferred.values())) > 1:
        raise ValueError(f"its rates differ: {listed}. {mend}")
    if len(set(rivals.values())) > 1:
        warn(file, f"its rates differ, and {taken} is taken: {listed}. {mend}.")
    return settle_rate(None, preferred[taken])


def _rates(variables: Variables) -> dict[str, float]:
    """The numbers that are named as rates; those of markers come last."""
    rates = {}
    for name in sorted(filter(_is_rate, variables), key=lambda n: bool(_SIDE_STRUCTURE.search(n))):
        values = variables[name].ravel()
        text = as_text(values[0]).lower().removesuffix("hz") if values.size else ""
        if not re.fullmatch(r"-?\d+(\.\d*)?\s*", text):
            continue
        is_plausible = float(text) >= _LOWEST_VAGUE_RATE and len(set(_texts(values))) == 1
        if is_plausible or not is_named(name, _VAGUE_RATES):
            rates[name] = float(text)
    return rates


def one_hot_classes(labels: np.ndarray) -> np.ndarray | None:
    """From 0, the class of each trial in a matrix with a row or column for each class."""
    if labels.ndim != 2 or min(labels.shape) < 2 or labels.dtype.kind not in "biuf":
        return None
    for by_class in sorted([labels, labels.T], key=len):
        if np.isin(by_class, (0, 1)).all() and (by_class.sum(axis=0) == 1).all():
            return np.asarray(by_class.argmax(axis=0))
    return None


def class_names(variables: Variables, labels: str) -> list[str]:
    """The names of the classes that the variable `labels` numbers."""
    if is_named(labels, ["y_stim"]):
        return texts_in(variables, ["classes_stim"])
    is_usual = is_named(labels, (*LABELS, "true_y"))
    return texts_in(variables, ["classes", "class_name", "class_names"]) if is_usual else []
