"""What a signal's name says that it is."""

import re

SITE = (
    r"(fp|af|f|ft|fc|t|c|tp|cp|p|po|o|i|n|afp|aff|ffc|fft|fcc|ftt|ccp|ttp|cpp|tpp|ppo|poo|oi"
    r"|a|m|cb|sp)(z|\d{1,2}h?)"
)
_ELECTRODE = re.compile(rf"(raw[ _.])?{SITE}\.*([-:_ ]({SITE}|ref|le|ar|avg|\d))*")
# The AASM's eye leads. Without such a reference, E1 and E2 can be electrodes of a geodesic net.
_EYE_LEAD = re.compile(r"(eeg )?e[12] ?[-:_/ ]? ?([ma][12]|fpz)")
# Depth electrodes have free names: ACC2 lies in the anterior cingulate, HR1 in a hippocampus.
_DEPTH_CONTACT = re.compile(r"(hr|mot|pos|id|dt)\d+|(acc|hr|mot|pos|id|dt)\d+-\2\d+")
_CALLED_EEG = re.compile(r"(s?eeg|ecog|exg)(?![a-z]).*")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")

# Whole words of a name, after "GyroX" and "RAW_CQ" are taken apart. The first kind to fit wins.
_WORDS = {
    "trigger": r"sti|stim(ulus|uli)?|status|trig(ger)?s?|trg|mark(er)?s?|mrk|events?|ttl"
    r"|annotations?|cue",
    "other": "|".join(
        [
            r"count(er)?s?|cnt|index|idx|seq(uence)?|packets?|package|frame|id|sample(num(ber)?|index)",
            r"time(stamp)?s?|clock|unix(time)?|utc|date(time)?|elapsed|(milli)?sec(ond)?s?|millis",
            r"cq|eq|hsi|quality|contact|imp(edance)?s?|interpolated|valid(ation|ity)?|rssi",
            r"dt|poor|blink|plet|headband(on)?|checksum|crc|flags?|sync|unused|reserved|saturation|loff",
            r"acc(el(eration|erometer)?)?[xyz]?|gyr(o(scope)?)?[xyz]?|mag(netometer)?[xyz]?|mot",
            r"motion|movement|imu|quat(ernion)?|pitch|roll|yaw|pos(ition)?|activity|gaze|pupil",
            r"batt?(ery)?|digital|analog|aux(iliary)?|other|misc|button|photic|photo(diode)?",
            r"resp(iration|iratory)?|breath(ing)?|(air|c|n)?flow|nasal|cannula|thor(ax|acic)?|chest",
            r"abd(o(men|minal)?)?|effort|snor(e|ing)|therm(istor|o)?|c?pap|press(ure)?|ptaf",
            r"s[ap]o|osat|etco|oxygen|pleth|ppg|bvp|pulse|hr|bpm|ibi|heartrate|gsr|eda",
            r"temp(erature)?|light|sound|audio|mic|vns|age|sex|gender",
            r"attention|meditation|mellow|concentration|pow|delta|theta|alpha|beta|gamma",
        ]
    ),
    "ecg": r"e[ck]g[lr]?",
    "eog": r"[hvlr]?eog[hvlr]?|[hv]eo[lrgu]?|loc|roc",
    "emg": r"emg[lr]?|chin|submental|[lr]?leg|tib(ialis)?",
}
_KINDS = {kind: re.compile(words) for kind, words in _WORDS.items()}
_PHRASES = re.compile(r"not used|head band|heart rate|sp o|sa o|^samples?( (no|nr|num(ber)?))?$")
_BODY = ("ecg", "eog", "emg")


def is_electrode(name: str) -> bool:
    """Whether the name is a site of the 10-5 system, a pair of them, or starts with "EEG"."""
    plain = name[:80].strip().lower()
    return bool(_ELECTRODE.fullmatch(plain) or _CALLED_EEG.fullmatch(plain)) and (
        kind_from_name(name) is None
    )


def kind_from_name(name: str) -> str | None:
    """Return "trigger", "ecg", "eog", "emg" or "other"; None if it may be EEG."""
    name = re.sub(r"[(\[].*", "", name[:80]).strip() or name[:80]  # "C3 (counts)" is C3
    if _ELECTRODE.fullmatch(name.lower()) or _DEPTH_CONTACT.fullmatch(name.lower()):
        return None
    if _EYE_LEAD.fullmatch(name.lower()):
        return "eog"
    words = [word.lower() for word in _WORD.findall(name)]
    spellings = {*words, *re.findall("[a-z]+", name.lower())}
    if _PHRASES.search(" ".join(words)) and not re.fullmatch(r"samples?\W*_?\d+", name.lower()):
        return "other"
    found = [kind for kind, known in _KINDS.items() if any(map(known.fullmatch, spellings))]
    if found == ["other"] and _is_eeg_after_all(words):
        return None
    return next((kind for kind in found if kind in _BODY), next(iter(found), None))


def _is_eeg_after_all(words: list[str]) -> bool:
    """As in "EEG Temp left", over the temporal lobe, or "EEG counts"."""
    vague = {"temp", "pos", "mot", "counts", "analog", "digital"}
    telling = [word for word in words if _KINDS["other"].fullmatch(word) and word not in vague]
    return "eeg" in words and not telling
