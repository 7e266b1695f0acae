"""``tfeeg plot``."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from .._core.extras import require
from ..io._files import as_path, reading
from ..io._recording import OpenRecording, open_recording, warn_of_channels
from ..io._source import Request, some
from ..plotting import plot_distributions
from ..plotting._canvas import as_written
from ..preprocessing import resample
from ..timefreq._named import TITLES
from . import _options
from ._guard import check_outputs
from ._output import binary_output

_MOST_SAMPLES = 2**16


@click.command(
    epilog="Example: tfeeg plot night.edf --channel C3 --start 10 --duration 8 -o out.png"
)
@click.argument("file", type=click.Path(exists=True, dir_okay=False))
@click.option("--channel", metavar="NAME", help="Or a pair such as C3-Cz. [default: the first]")
@click.option("--start", type=click.FloatRange(0, 1e9), default=0, metavar="SECONDS")
@click.option(
    "--duration",
    type=click.FloatRange(0, 1e9, True),
    metavar="SECONDS",
    help="[default: 8, or what is left]",
)
@click.option(
    "--tfd",
    "tfds",
    multiple=True,
    type=click.Choice(list(TITLES)),
    default=("spectrogram", "wvd", "embd", "adtfd"),
    show_default=True,
    help="Once for each panel.",
)
@click.option(
    "--max-freq",
    type=click.FloatRange(0, 1e9, True),
    default=40,
    show_default=True,
    metavar="HZ",
    help="The signal is resampled to twice this.",
)
@click.option(
    "--output",
    "-o",
    required=True,
    type=click.Path(dir_okay=False),
    help="A .png, .svg or .pdf file.",
)
@_options.formats
def plot(
    file: str,
    channel: str | None,
    start: float,
    duration: float | None,
    tfds: tuple[str, ...],
    max_freq: float,
    output: str,
    **how: Any,
) -> None:
    """Draw a stretch of one channel under several distributions."""
    figures = require("matplotlib.figure", "plot", "tfeeg plot")
    check_outputs([output], [Path(file)])
    request = Request(channels=[channel] if channel else None, **how).checked()
    recording = open_recording(as_path(file), request)
    recording.picks, recording.left_out = recording.picks[:1], {}
    warn_of_channels([recording])
    with reading(file):
        samples, sfreq = _excerpt(recording, start, duration), recording.sfreq
    if sfreq > 2 * max_freq:
        # Taking the mean off first keeps an offset from ringing at the ends.
        samples, sfreq = (
            resample(samples - samples.mean(), sfreq=sfreq, new_sfreq=2 * max_freq),
            2 * max_freq,
        )
    if len(samples) > _MOST_SAMPLES:
        raise ValueError(f"At most {_MOST_SAMPLES / sfreq:.0f} s can be drawn. Lower --duration.")
    figure = figures.Figure((3.2 * len(tfds) + 0.4, 4.2), layout="constrained")
    plot_distributions(
        samples, sfreq, tfds, start=start, ax=figure.subplots(1, len(tfds), sharey=True)
    )
    figure.suptitle(as_written(f"{Path(file).name}, {recording.ch_names[0]}"))
    with binary_output(output) as stream:
        figure.savefig(stream, format=Path(output).suffix[1:].lower() or "png", dpi=120)


def _excerpt(recording: OpenRecording, start: float, duration: float | None) -> np.ndarray:
    sfreq = recording.sfreq
    begin, length = round(start * sfreq), max(round((duration or 8) * sfreq), 1)
    for time, first, count in recording.stretches.tolist():
        left = time + count - begin
        if time <= begin and left >= (length if duration else 1):
            first += begin - time
            return recording.samples(first, first + min(length, left))[0]
    spans = [f"{t / sfreq:g}-{(t + n) / sfreq:g} s" for t, _, n in recording.stretches]
    raise ValueError(f"--start and --duration must lie within one stretch of it: {some(spans)}")
