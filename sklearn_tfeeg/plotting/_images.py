"""Time-frequency images, and what can be drawn over them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.bands import Band, unpack, whole_image
from .._core.inputs import LARGEST_CELL, as_array, check_values
from .._core.params import check_bool, check_choice, check_int, check_real, check_sfreq, refuse
from .._core.recording import Frames, Recording, attach, check_same_rate
from .._core.rhythms import BandEdges, band_rows
from ..features import ridges
from ..images._baseline import NO_CHANGE
from ..timefreq._levels import decibels_below
from ..timefreq._named import TITLES, distribution
from ._canvas import as_written, axes_for, one

_IMAGE = "one image, (n_freqs, n_frames)"
_FINE_ROWS = 2**14
_SCALES = {"linear": "Value", "root": "Square root of value", "db": "dB from the peak"}
_CHANGES = {
    "ratio": "Power / baseline",
    "db": "Change from baseline (dB)",
    "logratio": "log10(power / baseline)",
    "percent": "Change from baseline (%)",
    "zscore": "Change from baseline (z-score)",
}


def plot_image(
    image: ArrayLike,
    sfreq: float | None = None,
    *,
    signal: ArrayLike | None = None,
    time_step: int | None = None,
    n_freqs: int | None = None,
    start: float = 0,
    scale: str = "linear",
    cmap: Any = "viridis",
    colorbar: bool = False,
    ax: Any = None,
) -> Any:
    """Draw a time-frequency image in seconds and Hz, with its signal above it.

    The result of `BaselineCorrector` is drawn from blue through white, for no change, to red,
    with a colour bar and a line at the cue. NaN cells are gray.

    Parameters
    ----------
    image : array-like of shape (n_freqs, n_frames), or one epoch of one band
        A distribution's image carries its axes, also through indexing and averaging. The
        next parameters describe an array that does not.
    sfreq : float, default=None
        Sampling rate of the signal, in Hz. Required unless the image carries it.
    signal : array-like of shape (n_times,), default=None
        The signal, to draw above the image.
    time_step : int, default=None
        Samples from one column to the next. Otherwise it follows from `signal`, or is 1.
    n_freqs : int, default=None
        For a cropped array: the ``n_freqs`` it was made with. Otherwise its rows are taken
        to reach half of `sfreq`.
    start : float, default=0
        Time of the first column, in seconds. 0 leaves an image's own times as they are.
    scale : {"linear", "root", "db"}, default="linear"
        Colour shows the values, the root of their positive part, or its top 40 dB.
    cmap : str or colormap, default="viridis"
        The colours. For a corrected image, "RdBu_r" takes the place of the default.
    colorbar : bool, default=False
        Put a colour bar to the right. A corrected image always has one.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that were drawn on.

    See Also
    --------
    plot_distributions : Compute and draw several images of one signal.
    plot_ridges, plot_band_edges : Draw over the image.

    Examples
    --------
    >>> import sklearn_tfeeg as tf
    >>> from matplotlib.figure import Figure
    >>> x = tf.datasets.make_chirps().signal
    >>> ax = tf.plotting.plot_image(tf.timefreq.adtfd(x), 32, signal=x, ax=Figure().subplots())
    >>> ax.get_ylabel()
    'Frequency (Hz)'
    """
    colorbar = check_bool("colorbar", colorbar)
    samples = None if signal is None else one(signal, 1, "signal", "one signal, (n_times,)")
    values, rows, axes = _one_image(image, sfreq, n_freqs)
    axes = _place_columns(axes, values.shape[1], time_step, start, samples)
    is_corrected = axes.scale in NO_CHANGE
    if check_choice("scale", scale, _SCALES) != "linear" and is_corrected:
        refuse("scale", scale, "'linear' for an image that is corrected for its baseline")
    if scale == "root":
        values = np.sqrt(np.maximum(values, 0))
    elif scale == "db":
        values = decibels_below(values, np.nan_to_num(values).max(keepdims=True), 40)
    time_edges = _edges(axes.times(values.shape[1] + 1))[:-1]
    if rows.hertz is None:
        freq_edges = _edges(rows._replace(n_rows=rows.n_rows + 1).freqs(axes.sfreq))[:-1]
    else:
        freq_edges = _edges(rows.freqs(axes.sfreq))

    ax = axes_for(ax)
    if is_corrected and isinstance(cmap, str) and cmap == "viridis":
        cmap = "RdBu_r"
    if np.allclose(np.diff(freq_edges), freq_edges[1] - freq_edges[0]):
        extent = *time_edges[[0, -1]], *freq_edges[[0, -1]]
        drawn = ax.imshow(values, origin="lower", aspect="auto", extent=extent, cmap=cmap)
    else:
        drawn = ax.pcolorfast(time_edges, freq_edges, values, cmap=cmap)
    drawn.set_cmap(drawn.get_cmap().with_extremes(bad="0.6"))
    if is_corrected:
        _show_change(ax, drawn, values, str(axes.scale))
    elif colorbar:
        _add_colorbar(ax, drawn, label=_SCALES[scale])
    if (is_corrected or axes.tmin) and time_edges[0] < 0 < time_edges[-1]:
        ax.axvline(0, color="0.1", linewidth=1, linestyle="--")
    ax.set(xlabel="Time (s)", ylabel="Frequency (Hz)")
    if samples is not None:
        times = (axes.tmin or 0) + np.arange(len(samples)) / check_sfreq(axes.sfreq)
        above = ax.inset_axes([0, 1.02, 1, 0.2], sharex=ax)
        above.plot(times, samples, color="0.15", linewidth=0.7)
        above.set_axis_off()
        ax.set_xlim(time_edges[0], time_edges[-1])
    return ax


def _show_change(ax: Any, drawn: Any, values: np.ndarray, mode: str) -> None:
    """Centre the colours on no change, and say what they measure."""
    centre = NO_CHANGE[mode]
    reach = np.nan_to_num(np.abs(values - centre)).max() or 1.0
    drawn.set_clim(centre - reach, centre + reach)
    bar = _add_colorbar(ax, drawn, label=_CHANGES[mode])
    if mode == "percent":
        # Set on the bar, which restores its own formatter whenever the colours' limits change.
        bar.formatter = lambda fraction, _: f"{100 * fraction:.4g}"


def _add_colorbar(ax: Any, drawn: Any, label: str) -> Any:
    return ax.figure.colorbar(drawn, cax=ax.inset_axes([1.02, 0, 0.03, 1]), label=label)


def _edges(centres: np.ndarray) -> np.ndarray:
    """The borders of cells, halfway between their centres."""
    if len(centres) == 1:
        return centres + [-0.5, 0.5]
    inner = (centres[:-1] + centres[1:]) / 2
    return np.concatenate([[2 * centres[0] - inner[0]], inner, [2 * centres[-1] - inner[-1]]])


def _one_image(
    image: ArrayLike, sfreq: float | None, n_freqs: int | None
) -> tuple[np.ndarray, Band, Recording]:
    """The values of one image, with NaN for infinity, its rows, and what else it carries."""
    values, axes = as_array(image)
    rows = axes.rows
    if values.dtype.names:
        (rows, *others), (values, *_) = unpack(values)
        if others:
            raise ValueError(
                f"image holds {len(others) + 1} bands. Pick one, as in image[[{rows.name!r}]]."
            )
    if values.ndim == 4 and len(values) == 1 < values.shape[1]:
        raise ValueError(f"image has {values.shape[1]} channels. Pick one channel: image[0, 0].")
    while values.ndim > 2 and len(values) == 1:
        values = values[0]
    if values.ndim != 2 or not values.size:
        raise ValueError(f"image must be {_IMAGE}; got shape {values.shape}. Pick one by indexing.")
    is_finite = np.isfinite(values)
    check_values([np.where(is_finite, values, 0)], LARGEST_CELL, 0)
    if n_freqs is not None:
        n_freqs = check_int("n_freqs", n_freqs, len(values))
    if rows is None or (n_freqs and not rows.n_freqs and not rows.hertz):
        rows = Band("", len(values), 0, n_freqs or len(values))
    if sfreq is not None or not (rows.hertz and axes.frames and axes.frames.rate):
        rate = check_sfreq(axes.sfreq if sfreq is None else sfreq)
        check_same_rate(rate, axes.sfreq, "The plot got")
        axes = axes._replace(sfreq=rate)
    return np.where(is_finite, values.astype(np.float64), np.nan), rows, axes


def _place_columns(
    axes: Recording, n_frames: int, time_step: int | None, start: float, samples: np.ndarray | None
) -> Recording:
    """Complete an image's own times with what the caller says of them."""
    frames = axes.frames
    if time_step is not None:
        frames = Frames(frames.first if frames else 0, check_int("time_step", time_step))
    elif frames is None:
        frames = Frames(0, 1 if samples is None else -(-len(samples) // n_frames))
    if check_real("start", start, -np.inf):
        return axes._replace(tmin=start, frames=frames and frames._replace(first=0))
    return axes._replace(frames=frames)


def plot_distributions(
    signal: ArrayLike,
    sfreq: float,
    tfds: Sequence[Any] | Mapping[str, Any] = ("spectrogram", "wvd", "embd", "adtfd"),
    *,
    start: float = 0,
    scale: str = "root",
    cmap: Any = "viridis",
    ax: Any = None,
) -> np.ndarray:
    """Draw one signal under several distributions, side by side.

    The highest 0.2% of a panel's cells share the top colour, or the peaks of a sharp distribution
    would leave the rest of it dark.

    Parameters
    ----------
    signal : array-like of shape (n_times,)
        One signal.
    sfreq : float
        Sampling rate in Hz.
    tfds : list or dict, default=("spectrogram", "wvd", "embd", "adtfd")
        Names, as `adtfd_ifia` takes them, or steps that give images; or a dict of those by title.
    start : float, default=0
        Time of the first sample, in seconds.
    scale : {"linear", "root", "db"}, default="root"
        Colour shows the values, the root of their positive part, or its top 40 dB.
    cmap : str or colormap, default="viridis"
        The colours.
    ax : array-like of matplotlib.axes.Axes, default=None
        One for each distribution. The default is a new figure.

    Returns
    -------
    ndarray of matplotlib.axes.Axes
        One for each distribution.
    """
    samples = one(signal, 1, "signal", "one signal, (n_times,)")
    if isinstance(tfds, Mapping):
        titled = list(tfds.items())
    else:
        listed = [tfds] if isinstance(tfds, str) else tfds
        titled = [(TITLES.get(t, t) if isinstance(t, str) else type(t).__name__, t) for t in listed]
    if not titled:
        refuse("tfds", tfds, "one or more distributions")
    epoch = attach(samples[None], Recording(sfreq=check_sfreq(sfreq)))
    images = [distribution(tfd).fit_transform(epoch) for _, tfd in titled]
    axes = np.ravel(axes_for(ax, len(titled), (3.2, 3.8), sharey=True))
    for panel, (title, _), image in zip(axes, titled, images, strict=True):
        plot_image(image, sfreq, signal=samples, start=start, scale=scale, cmap=cmap, ax=panel)
        drawn = panel.images[-1]
        if (top := np.quantile(np.asarray(drawn.get_array()), 0.998)) > drawn.get_clim()[0]:
            drawn.set_clim(vmax=top)
        panel.set_title(as_written(title), y=1.22)
        panel.label_outer()
    # Shared axes would otherwise show the range of the last panel alone.
    tops = [panel.images[-1].get_extent()[3] for panel in axes]
    for panel in axes:
        panel.set_ylim(top=max(tops))
    return axes


def plot_ridges(
    image: ArrayLike,
    sfreq: float | None = None,
    *,
    n_components: int = 4,
    bandwidth: int = 6,
    time_step: int = 1,
    n_freqs: int | None = None,
    start: float = 0,
    ax: Any = None,
) -> Any:
    """Mark the ridges that `IFIAFeatures` follows, over the image.

    The image itself is drawn only if `ax` shows none yet.

    Parameters
    ----------
    image : array-like of shape (n_freqs, n_frames)
        One image, as for `plot_image`.
    sfreq : float, default=None
        Sampling rate of the signal, in Hz. Required unless the image carries it.
    n_components : int, default=4
        Ridges to trace.
    bandwidth : int, default=6
        Rows cleared on each side of a ridge.
    time_step : int, default=1
        Samples from one column to the next. 1 leaves an image's own times as they are.
    n_freqs : int, default=None
        For a cropped array: the ``n_freqs`` it was made with.
    start : float, default=0
        Time of the first column, in seconds. 0 leaves an image's own times as they are.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that were drawn on.
    """
    values, band, axes = _one_image(image, sfreq, n_freqs)
    stated_step = None if check_int("time_step", time_step) == 1 else time_step
    rows, _ = ridges(values, n_components=n_components, bandwidth=bandwidth)
    freqs, n_frames = band.freqs(axes.sfreq), values.shape[1]
    times = _place_columns(axes, n_frames, stated_step, start, None).times(n_frames)
    if ax is None or not ax.images:
        scale = "linear" if axes.scale in NO_CHANGE else "root"
        options: dict[str, Any] = {"time_step": stated_step, "n_freqs": n_freqs, "start": start}
        ax = plot_image(image, sfreq, scale=scale, cmap="gray_r", ax=ax, **options)
    for rank, track in enumerate(rows, 1):
        ax.plot(
            times,
            freqs[track],
            ".",
            markersize=2.5,
            label=f"ridge {rank}",
            scalex=False,
            scaley=False,
        )
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), markerscale=4, frameon=False)
    return ax


def plot_band_edges(
    sfreq: float, bands: BandEdges | None = None, *, color: Any = "tab:red", ax: Any = None
) -> Any:
    """Draw and name the bands of `BandSplitter`, over an image in `ax`.

    Parameters
    ----------
    sfreq : float
        Sampling rate in Hz.
    bands : dict, default=None
        Names and ``(low, high)`` edges in Hz. The default is delta to gamma, as in
        `BandSplitter`.
    color : color, default="tab:red"
        Of the lines and the names.
    ax : matplotlib.axes.Axes, default=None
        The Axes that show the image. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that were drawn on.
    """
    freqs = whole_image(_FINE_ROWS).freqs(check_sfreq(sfreq))
    rows, ax = band_rows(bands, freqs, sfreq, "check sfreq"), axes_for(ax)
    edges = np.append(freqs, sfreq / 2)
    bottom, top = ax.images[-1].get_extent()[2:] if ax.images else (0, sfreq / 2)
    for name, run in rows.items():
        low, high = max(edges[run.start], bottom), min(edges[run.stop], top)
        if low >= high:
            continue
        for edge in {low, high} - {0, bottom, top, sfreq / 2}:
            ax.axhline(edge, color=color, linewidth=0.8, linestyle="--")
        place = {"transform": ax.get_yaxis_transform(), "va": "center", "clip_on": True}
        ax.text(0.01, (low + high) / 2, as_written(name), color=color, **place)
    return ax
