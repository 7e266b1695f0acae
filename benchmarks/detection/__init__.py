"""Fill the tables of docs/detection-accuracy.md: ``python -m benchmarks.detection``."""
