"""GP in Python on rumorsim and on SimPy, in requests a second on one thread.

pip install . simpy
python benches/peers/simpy_gp.py
"""

import gc
import random
import runpy
import statistics
import time
from pathlib import Path

import simpy

import rumorsim

CRASHED, PROCESSING, DETECTOR = 0.2, 0.1, 5.0
TIMING = f"""Async(link_delay: Uniform(min: 0.5, max: 1.5), jitter: Exponential(mean: 1),
    speed: Uniform(min: 0.5, max: 1.5), processing: {PROCESSING}, detector: After({DETECTOR}))"""
REQUESTS = 2**19
PythonGp = runpy.run_path(str(Path(__file__).parents[2] / "examples/gp.py"))["PythonGp"]


def on_rumorsim(nodes, trials):
    scenario = {"nodes": nodes, "failures": f"Random({CRASHED})", "timing": TIMING}
    results = rumorsim.run(protocol=PythonGp, **scenario, trials=trials, threads=1, formats=[])
    return results.summary.completion_mean[0]


def on_simpy(nodes, trials):
    """It keeps no counts and checks nothing, which favours it."""
    draw, jitter = random.random, random.expovariate

    def informed(world, todo):
        processing = PROCESSING / (0.5 + draw())
        while todo:
            if draw() < CRASHED:
                yield world.timeout(processing + DETECTOR)
                todo = todo[1:]
                continue
            link = 0.5 + draw()
            yield world.timeout(processing + link + jitter(1))
            if handed := todo[2::2]:
                world.process(informed(world, handed))
            yield world.timeout(link + jitter(1))
            todo = todo[1::2]

    def trial():
        world = simpy.Environment()
        world.process(informed(world, range(1, nodes)))
        world.run()
        return world.now

    return statistics.fmean(trial() for _ in range(trials))


def main():
    gc.disable()
    for nodes in (2**10, 2**16):
        trials = REQUESTS // nodes
        seconds = {on_rumorsim: [], on_simpy: []}
        means = {}
        for _ in range(5):
            for simulator, times in seconds.items():
                gc.collect()
                began = time.perf_counter()
                means[simulator] = simulator(nodes, trials)
                times.append(time.perf_counter() - began)
        for simulator, times in seconds.items():
            rate = (nodes - 1) * trials / statistics.median(times)
            print(f"{nodes:6} {simulator.__name__:12} {rate:9,.0f}/s  mean {means[simulator]:.1f}")


if __name__ == "__main__":
    main()
