"""Units of voltage, as files spell them."""

_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}
_PREFIXES = {
    "â\xb5": "u",  # UTF-8 and Shift JIS, each read as Latin-1
    "î\xbc": "u",
    "\x83ê": "u",
    "\xb5": "u",
    "\u03bc": "u",
    "micro": "u",
    "milli": "m",
    "nano": "n",
}


def microvolts_in(unit: str) -> float | None:
    """Return how many microvolts one of `unit` is, or None if it is not a voltage."""
    spelling = unit.strip().lower().removesuffix("s").replace("volt", "v")
    for prefix, letter in _PREFIXES.items():
        spelling = spelling.replace(prefix, letter)
    return _MICROVOLTS.get(spelling)
