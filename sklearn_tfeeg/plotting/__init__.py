"""Pictures of signals, images, models and predictions, with the ``plot`` extra. Each function
draws on `ax`, or else in a new figure, and returns the Axes without showing them.
"""

from ._experts import plot_experts
from ._images import plot_band_edges, plot_distributions, plot_image, plot_ridges
from ._predictions import plot_predictions
from ._rankings import plot_importances, plot_ranking
from ._signals import plot_denoising, plot_modes

__all__ = [
    "plot_band_edges",
    "plot_denoising",
    "plot_distributions",
    "plot_experts",
    "plot_image",
    "plot_importances",
    "plot_modes",
    "plot_predictions",
    "plot_ranking",
    "plot_ridges",
]
