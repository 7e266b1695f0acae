"""Draw the manual's pictures with ``python -m benchmarks.pictures [NAME ...]``.

All are of simulated signals but those of `seizure_pictures`, which need two clips of real EEG.
"""

import re
import sys
from functools import partial

import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image

import sklearn_tfeeg as tf
from benchmarks import seizure_pictures, stage_pictures
from benchmarks.pages import DOCS, note
from sklearn_tfeeg import plotting


def from_guide(page, name):
    """The figure that a guide's code has drawn by the time that the page shows `name`."""
    text = (DOCS / "guide" / f"{page}.md").read_text(encoding="utf-8")
    above = text[: text.index(f"images/{name}.png")]
    namespace = {}
    for code in re.findall(r"^```python\n(.*?)^```", above, re.MULTILINE | re.DOTALL):
        exec(code, namespace)
    return pyplot.gcf()


def experts():
    figure, rng = Figure((11, 5), layout="constrained"), np.random.default_rng(0)
    X, y, times = rng.normal(size=(300, 6, 128)), np.arange(300) % 2, np.arange(128) / 128
    wave = np.exp(-(((times - 0.35) / 0.06) ** 2))
    X[y == 1] += np.outer([0.1, 0.2, 0.5, 1, 0.4, 0.2], wave)
    model = tf.TFClassifier(128).fit(X, y)
    names = ["Fz", "C3", "Cz", "Pz", "P4", "Oz"]
    plotting.plot_experts(model, ch_names=names, ax=figure.subplots(2, 4))
    return figure


PICTURES = {
    "experts": experts,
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
