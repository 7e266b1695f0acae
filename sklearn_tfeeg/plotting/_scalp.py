"""A value for each channel, drawn on the head by MNE."""

import warnings
from typing import Any

import numpy as np

from .._core.channels import plain_name
from .._core.extras import require
from .._core.params import refuse

_MONTAGES = ("colin27_1005", "standard_1005")  # MNE's newer and older name for the 10-05 system


def scalp_map(ax: Any, shares: dict[str, float], scalp: Any) -> None:
    """`scalp` is True for the 10-05 system's positions, or an `mne.Info` with its own."""
    mne = require("mne", "mne", "A scalp map")
    if not isinstance(scalp, bool | np.bool_ | mne.Info):
        refuse("scalp", scalp, "True, False or an mne.Info with a montage")
    info = scalp if isinstance(scalp, mne.Info) else _standard_info(mne)
    has_position = [np.nan_to_num(channel["loc"][:3]).any() for channel in info["chs"]]
    index_of = {plain_name(name): i for i, name in enumerate(info.ch_names) if has_position[i]}
    placed = {name: index_of[plain_name(name)] for name in shares if plain_name(name) in index_of}
    unplaced = ", ".join(name for name in shares if name not in placed)
    if len(placed) < 3:
        raise ValueError(
            f"A scalp map needs the positions of three channels or more, but has {len(placed)}; "
            f"unknown are: {unplaced or 'none'}. Give ch_names of the 10-05 system, such as 'C3', "
            "or scalp=epochs.info with a montage; or leave scalp out."
        )
    if unplaced:
        warnings.warn(f"The scalp map leaves out {unplaced}: no position is known.", stacklevel=3)
    image, _ = mne.viz.plot_topomap(
        np.array([shares[name] for name in placed]),
        mne.pick_info(info, list(placed.values()), verbose=False),
        axes=ax,
        vlim=(0, None),
        cmap="Reds",
        contours=0,
        extrapolate="local" if len(placed) < 16 else "head",  # few say nothing of the whole head
        show=False,
    )
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0.15, 0.05, 0.7)), label="Share by channel")


def _standard_info(mne: Any) -> Any:
    name = next(name for name in _MONTAGES if name in mne.channels.get_builtin_montages())
    montage = mne.channels.make_standard_montage(name)
    return mne.create_info(montage.ch_names, 1, "eeg").set_montage(montage, verbose=False)
