"""Draw the manual's pictures with ``python -m benchmarks.pictures [NAME ...]``.

All are of simulated signals but those of `seizure_pictures`, which need two clips of real EEG.
"""

import re
import sys
from functools import partial

from matplotlib import pyplot
from PIL import Image

from benchmarks import seizure_pictures, stage_pictures
from benchmarks.pages import DOCS, note


def from_guide(page, name):
    """The figure that a guide's code has drawn by the time that the page shows `name`."""
    text = (DOCS / "guide" / f"{page}.md").read_text(encoding="utf-8")
    above = text[: text.index(f"images/{name}.png")]
    namespace = {}
    for code in re.findall(r"^```python\n(.*?)^```", above, re.MULTILINE | re.DOTALL):
        exec(code, namespace)
    return pyplot.gcf()


PICTURES = {
    "detection": partial(from_guide, "detection", "detection"),
    "experts": partial(from_guide, "classifier", "experts"),
    "baseline": partial(from_guide, "distributions", "baseline"),
    "chirps": partial(from_guide, "distributions", "chirps"),
    "modes": partial(from_guide, "modes", "modes"),
    "mspca": partial(from_guide, "preprocessing", "mspca"),
    "ranking": partial(from_guide, "selection", "ranking"),
    **seizure_pictures.PICTURES,
    **stage_pictures.PICTURES,
}


def save(figure, path):
    """Write at least 576 pixels across, in 256 colours, which take a third of the space."""
    figure.savefig(path, dpi=max(90, 576 / figure.get_figwidth()))
    Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(path)


if __name__ == "__main__":
    for name in sys.argv[1:] or PICTURES:
        if name in seizure_pictures.PICTURES and not seizure_pictures.has_data():
            note(f"Left {name} as it is: TFEEG_DATA lacks the clips of chb01_03")
            continue
        path = DOCS / "images" / f"{name}.png"
        save(PICTURES[name](), path)
        note(f"Wrote {path}")
