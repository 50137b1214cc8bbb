"""Ctrl-C, other threads, progress, and going on later."""

import _thread
import os
import threading
import time
from pathlib import Path

import pytest

import rumorsim

ENDLESS = {"nodes": 4096, "trials": 10**6, "keep_trials": False}
RELAY = """
import rumorsim

STEP = {step}

def following(node):
    return node.id + STEP{more}

class Relay(rumorsim.Protocol):
    {comment}
    def on_start(self, node):
        if following(node) < node.nodes and "a" in {{"a", "b", "c"}}:
            node.call(following(node))

    def on_request(self, node, caller, request):
        self.on_start(node)
"""


class Spinning(rumorsim.Protocol):
    def on_start(self, node):
        while True:
            pass


def interrupt(task, **keywords):
    """The timer can only run if the task lets go of the GIL. All of these would take hours."""
    timer = threading.Timer(0.8, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        task(**keywords)
    timer.join()


def assert_is_idle():
    before = time.process_time()
    time.sleep(0.3)
    assert time.process_time() - before < 0.1


def test_ctrl_c_stops_a_run_that_shows_its_progress_and_keeps_its_trials(capsys):
    interrupt(rumorsim.run, protocol="Push", **ENDLESS, out="out", progress=True)
    assert "%" in capsys.readouterr().err
    assert any(name.endswith(".journal") for name in os.listdir("out"))


@pytest.mark.parametrize("task", [rumorsim.run, rumorsim.check, rumorsim.replay])
def test_ctrl_c_ends_a_handlers_endless_loop(task):
    interrupt(task, protocol=Spinning, nodes=3)
    assert_is_idle()


def test_threads_change_no_result_of_a_python_protocol(gp):
    scenario = {"protocol": [gp, "Push"], "nodes": 64, "failures": "Random(0.3)"}
    one, many = (rumorsim.run(**scenario, threads=threads).trials for threads in (1, 8))
    assert one.equals(many)


def relay(step=1, more="", comment=""):
    return RELAY.format(step=step, more=more, comment=comment)


@pytest.mark.parametrize("change", [{"step": 2}, {"more": " + 1"}])
def test_a_changed_class_is_not_mixed_into_a_resumed_run(change):
    def requests(source, trials):
        names = {"__name__": "cell"}
        exec(source, names)
        results = rumorsim.run(
            protocol=names["Relay"], nodes=9, trials=trials, out="o", resume=True
        )
        return set(results.trials.requests)

    assert requests(relay(), 3) == {8}
    with pytest.warns(UserWarning, match="revision"):
        assert requests(relay(**change), 6) == {4}


def test_the_same_code_is_resumed_by_another_process(sim):
    Path("a.ron").write_text("(protocol: Relay, nodes: 9)")
    Path("relay.py").write_text(relay())
    sim("a.ron", "--protocols", "relay.py", "--trials=3")
    Path("moved.py").write_text(relay(comment="# A comment changes nothing.\n"))
    resumed = sim("--protocols=moved.py", "run", "a.ron", "--trials=6", "--resume")
    assert "Resuming with 3 trials" in resumed.stdout
