"""Figs. 1 and 3 of Khan and Ali (2016)."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from benchmarks.pages import DOCS, table
from sklearn_tfeeg import datasets
from sklearn_tfeeg.features import tf_features
from sklearn_tfeeg.timefreq import adtfd, quadratic_tfd, spectrogram

FIGURES = {  # signal, spectrogram's window, MDD's settings
    1: (datasets.make_tone_and_spikes, 61, {"angles": (0, 90), "D": 0.05, "E": (0.1, 0.45)}),
    3: (datasets.make_chirps, 85, {"angles": (90,), "c": 0.1, "D": 0.02, "E": 0.1}),
}

TEXT = """
## Khan and Ali (2016), Figs. 1 and 3

The paper's two synthetic signals, with the settings of its captions. "Ideal" is the sum of
the components' WVDs. Colour shows the square root of the positive part.

![A tone with six spikes under nine distributions](images/khan-ali-1.png)

![Five chirps under nine distributions](images/khan-ali-3.png)

Distance is the L2 norm of the difference from the ideal, with both scaled to unit norm: 0
is the same image and 1.41 an unrelated one. Spread is the Rényi entropy of order 3 of the
magnitudes, in bits: lower is more concentrated. The paper gives no numbers, and judges the
ADTFD closest to the ideal.

{table}

By distance, the closest is {closest[0]} for Fig. 1 and {closest[1]} for Fig. 3. The ideal
image keeps the WVD's one-row ridges, so this distance punishes any smoothing, as well as
cross-terms. Fig. 3's caption gives the MDD an angle of 0°; the branch that keeps tones is
90° in [our convention](distributions.md), and that is what is drawn.
"""


def distributions(window_length, mdd):
    fixed = {k.upper(): partial(quadratic_tfd, kernel=k) for k in ("wvd", "swvd", "embd", "ckd")}
    return {
        "ADTFD": adtfd,
        **fixed,
        "MDD, caption": partial(quadratic_tfd, kernel="mdd", **mdd),
        "MDD, defaults": partial(quadratic_tfd, kernel="mdd"),
        "spectrogram": partial(
            spectrogram, window_length=window_length, scale="power", time_step=1
        ),
    }


def draw(images, path):
    figure = Figure(figsize=(9, 8), layout="constrained")
    axes = figure.subplots(3, 3, sharex=True, sharey=True)
    for ax, (name, image) in zip(axes.flat, images.items(), strict=True):
        ax.imshow(
            np.sqrt(np.maximum(image, 0)), origin="lower", extent=(0, 8, 0, 16), aspect="auto"
        )
        ax.set_title(name)
    figure.supxlabel("Time (s)")
    figure.supylabel("Frequency (Hz)")
    figure.savefig(path, dpi=80)


def section():
    columns, closest = [], []
    for number, (make, *settings) in FIGURES.items():
        made = make()
        images = {"ideal": quadratic_tfd(made.components).sum(axis=0)}
        images |= {name: compute(made.signal) for name, compute in distributions(*settings).items()}
        draw(images, DOCS / "images" / f"khan-ali-{number}.png")
        unit = np.array([image / np.linalg.norm(image) for image in images.values()])
        distances = np.linalg.norm(unit - unit[0], axis=(1, 2))
        columns += [distances, tf_features(unit, features="renyi_entropy")[:, 0]]
        closest.append(f"the {list(images)[1 + distances[1:].argmin()]}")
    headings = [f"Fig. {n} {measure}" for n in FIGURES for measure in ("distance", "spread")]
    rows = [[name, *(f"{column[i]:.2f}" for column in columns)] for i, name in enumerate(images)]
    return TEXT.format(table=table(["distribution", *headings], rows), closest=closest)
