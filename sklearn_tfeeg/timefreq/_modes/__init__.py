"""The compiled loops that split a signal into modes, and that follow each mode in time.

- `_emd_loops`: the sifting of `emd` and `ceemdan`.
- `_vmd_loops`: the iteration of `vmd`.
- `_hilbert_loops`: each mode's instantaneous frequency and amplitude.
"""
