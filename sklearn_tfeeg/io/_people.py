"""The person that the name of a file or folder stands for."""

import re

_NUMBERED = re.compile(
    r"(?<![a-z])(sub|subj|subject|sbj|patient|pat|participant|person|volunteer|user|chb|pn)"
    r"[-_ ]?0*(\d+)"
    r"|^(?!p300)(s|p)[-_ ]?0*(\d+)",
    re.IGNORECASE,
)
_OF_DATABASES = re.compile(
    r"sub-[a-zA-Z0-9]+"  # BIDS
    r"|(SC4|ST7)\d\d(?=\d[A-Z])"  # Sleep-EDF
    r"|([a-z]{8}|\d{8})(?=_s\d{3}_t\d{3})"  # Temple University Hospital
    r"|[AB]0\d(?=(0\d)?[TE]$)"  # BCI Competition IV
)


def person_in(name: str) -> str | None:
    """The part of a name that stands for a person, such as the chb01 of chb01_03."""
    match = _OF_DATABASES.match(name) or _NUMBERED.search(name)
    return match[0] if match else None


def same_spelling(person: str) -> str:
    """Subject_03 is subject3."""
    return re.sub(r"[-_ ]|(?<!\d)0+(?=\d)", "", person.lower())
