"""TFClassifier beside peers: ``python -m benchmarks.accuracy``."""
