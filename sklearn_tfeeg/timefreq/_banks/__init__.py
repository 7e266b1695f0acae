"""Banks of band-pass filters, one for each row of an image.

- `_filter_bank`, `_filter_bank_loops`: the power under any family of wavelets, for the
  scalogram and the multitaper image.
- `_gaussian_bank`, `_reassign_loops`: Gaussian filters, and the moving of their coefficients,
  for reassignment and synchrosqueezing.
"""
