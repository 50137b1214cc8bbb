"""Gossip in rounds on the complete graph, in numpy: rounds.py Push|PushPull NODES TRIALS.

It prints the requests of all trials, their mean number of rounds, and the seconds that they took.
"""

import sys
import time

import numpy as np


def trial(nodes, pulls, dice):
    has_rumor = np.zeros(nodes, dtype=bool)
    has_rumor[0] = True
    informed, requests, rounds = 1, 0, 0
    while informed < nodes:
        callees = dice.integers(nodes, size=nodes if pulls else informed)
        if pulls:
            replies = has_rumor[callees]
            has_rumor[callees[has_rumor]] = True
            has_rumor |= replies
        else:
            has_rumor[callees] = True
        informed = np.count_nonzero(has_rumor)
        requests += len(callees)
        rounds += 1
    return requests, rounds


def main():
    protocol, nodes, trials = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    dice = np.random.default_rng(0)
    start = time.perf_counter()
    results = [trial(nodes, protocol == "PushPull", dice) for _ in range(trials)]
    seconds = time.perf_counter() - start
    requests, rounds = np.sum(results, axis=0)
    print(requests, rounds / trials, seconds)


if __name__ == "__main__":
    main()
