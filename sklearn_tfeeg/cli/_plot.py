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
from ._help import Command
from ._output import binary_output

_MOST_SAMPLES = 2**16


@click.command(
    cls=Command,
    examples=["tfeeg plot night.edf --channel C3 --start 10 --duration 8 -o out.png"],
)
@click.argument("file", type=click.Path(exists=True, dir_okay=False))
@click.option(
    "--channel",
    metavar="NAME",
    help="Draw this channel, or a pair such as C3-Cz. [default: the first]",
)
@click.option(
    "--start",
    type=click.FloatRange(0, 1e9),
    default=0,
    metavar="SECONDS",
    help="Start this long after the beginning of the recording.",
)
@click.option(
    "--duration",
    type=click.FloatRange(0, 1e9, True),
    metavar="SECONDS",
    help="Draw this long a stretch. [default: 8, or what is left]",
)
@click.option(
    "--tfd",
    "tfds",
    multiple=True,
    type=click.Choice(list(TITLES)),
    default=("spectrogram", "wvd", "embd", "adtfd"),
    show_default=True,
    help="Draw this distribution; repeat it for each panel.",
)
@click.option(
    "--max-freq",
    type=click.FloatRange(0, 1e9, True),
    default=40,
    show_default=True,
    metavar="HZ",
    help="Draw up to here; the signal is resampled to twice this.",
)
@click.option(
    "--output",
    "-o",
    required=True,
    type=click.Path(dir_okay=False),
    help="Write this .png, .svg or .pdf file.",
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
    **read_options: Any,
) -> None:
    """Draw a stretch of one channel under several distributions."""
    figures = require("matplotlib.figure", "plot", "tfeeg plot")
    check_outputs([output], [Path(file)])
    request = Request(channels=[channel] if channel else None, **read_options).checked()
    recording = open_recording(as_path(file), request)
    recording.picks, recording.left_out = recording.picks[:1], {}
    warn_of_channels([recording])
    with reading(file):
        samples, sfreq = _excerpt(recording, start, duration), recording.sfreq
    if sfreq > 2 * max_freq:
        samples = samples - samples.mean()  # an offset would ring at the ends
        samples = resample(samples, sfreq=sfreq, new_sfreq=2 * max_freq)
        sfreq = 2 * max_freq
    if len(samples) > _MOST_SAMPLES:
        raise ValueError(f"At most {_MOST_SAMPLES / sfreq:.0f} s can be drawn. Lower --duration.")
    figure = figures.Figure((3.2 * len(tfds) + 0.4, 4.2), layout="constrained")
    axes = figure.subplots(1, len(tfds), sharey=True)
    plot_distributions(samples, sfreq, tfds, start=start, ax=axes)
    figure.suptitle(as_written(f"{Path(file).name}, {recording.ch_names[0]}"))
    with binary_output(output) as stream:
        figure.savefig(stream, format=Path(output).suffix[1:].lower() or "png", dpi=120)


def _excerpt(recording: OpenRecording, start: float, duration: float | None) -> np.ndarray:
    """The first channel's samples from `start` on. Without a duration, fewer than 8 s will do."""
    sfreq = recording.sfreq
    begin = round(start * sfreq)
    n_wanted = max(round((duration or 8) * sfreq), 1)
    n_needed = n_wanted if duration else 1
    spans = []
    for stretch_begin, first_sample, n_samples in recording.stretches.tolist():
        stretch_end = stretch_begin + n_samples
        if stretch_begin <= begin <= stretch_end - n_needed:
            first = first_sample + begin - stretch_begin
            return recording.samples(first, first + min(n_wanted, stretch_end - begin))[0]
        spans.append(f"{stretch_begin / sfreq:g}-{stretch_end / sfreq:g} s")
    raise ValueError(f"--start and --duration must lie within one stretch of it: {some(spans)}")
