"""Cross-validate MiniRocket with its ridge classifier, on one core."""

import sys
import time

import numpy as np
from aeon.classification.convolution_based import MiniRocketClassifier
from threadpoolctl import threadpool_limits

given = dict(np.load(sys.argv[1]))
X, y, seconds, predictions = given["X"], given["y"], [], []
with threadpool_limits(1):
    MiniRocketClassifier(random_state=0).fit(X[::10], y[::10]).predict(X[:2])  # compiles it
    for is_test in given["folds"]:
        started = time.perf_counter()
        model = MiniRocketClassifier(random_state=0).fit(X[~is_test], y[~is_test])
        predictions.append(model.predict(X[is_test]))
        seconds.append(time.perf_counter() - started)
np.savez(sys.argv[1], predictions=np.concatenate(predictions), seconds=np.median(seconds))
