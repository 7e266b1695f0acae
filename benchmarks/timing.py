"""Time a call. Peers' own environments import this too, so it needs nothing installed."""

import time


def best_seconds(*calls, budget=3.0):
    """Warm each call up, then take turns for `budget` seconds; return each one's best time.

    Taking turns spreads a busy spell of the machine over all of them.
    """
    for call in calls:
        call()
    best, stop, n_rounds = [float("inf")] * len(calls), time.perf_counter() + budget, 0
    while n_rounds < 3 or time.perf_counter() < stop:
        for index, call in enumerate(calls):
            started = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - started)
        n_rounds += 1
    return best
