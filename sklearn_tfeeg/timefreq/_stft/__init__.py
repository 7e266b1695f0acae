"""The short-time Fourier transform under the spectrogram.

- `_short_time`: tapers, and the power of each frame.
- `_power_loops`: the compiled transform of the frames.
- `_spectrogram_loops`: the compiled pass that centres and scales the signals before it.
"""
