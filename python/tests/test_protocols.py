"""Protocols in Python, held to their built-in twins and to what can be worked out by hand."""

import pytest
from networkx import cycle_graph

import rumorsim

JITTER = "jitter: Exponential(mean: 1), speed: Uniform(min: 0.5, max: 2), processing: 0.1"
FIGURES = [
    "completion_time",
    "spread_time",
    "crashed",
    "informed",
    "requests",
    "messages",
    "failed",
]


def assert_same_trials(ours, theirs, **scenario):
    ours, theirs = (rumorsim.run(protocol=it, trials=20, **scenario) for it in (ours, theirs))
    assert ours.trials[FIGURES].equals(theirs.trials[FIGURES])


def test_gp_gives_the_trials_of_the_built_in_one(gp):
    failures = ["Random(0.3)", "Midrun(fraction: 0.3, at: Uniform(min: 0, max: 6))", "Asleep(0.2)"]
    others = [
        "detector: After(3)",
        "detector: Timeout(9), loss: 0.1",
        "contention: LogP(overhead: 1)",
    ]
    timing = ["Rounds", *(f"Async({JITTER}, {other})" for other in others)]
    assert_same_trials(gp, "Gp", nodes=[2, 33], failures=failures, timing=timing)


def test_gp_is_checked_and_told_as_the_built_in_one(gp):
    scenario = {"nodes": 5, "failures": "Midrun(fraction: 0.25, at: 1)"}
    ours, theirs = (rumorsim.check(protocol=it, **scenario) for it in (gp, "Gp"))
    assert list(ours.verdicts.verdict) == list(theirs.verdicts.verdict)
    assert ours.counterexamples == theirs.counterexamples != {}
    assert "its list was" in ours._repr_html_()
    ours, theirs = (rumorsim.replay(protocol=it, **scenario) for it in (gp, "Gp"))
    assert ours.story == theirs.story


class GoingRound(rumorsim.Protocol):
    endless = True
    overlay = rumorsim.overlay()

    def on_start(self, node):
        degree = self.overlay.degree(node.id)
        node.state = node.dice().below(degree) if node.state is None else (node.state + 1) % degree
        node.call(self.overlay.nth(node.id, node.state))

    def on_request(self, node, caller, request):
        if node.state is None:
            self.on_start(node)

    def on_outcome(self, node, callee, request, outcome):
        self.on_start(node)


def test_dice_state_and_overlays_are_those_of_rust():
    overlays = ["Complete", "Regular(4)", "Gnp(p: 0.5)"]
    theirs = f"Quasirandom(overlay: [{', '.join(overlays)}])"
    assert_same_trials(GoingRound(overlay=overlays), theirs, nodes=16, timing=["Rounds", "Async()"])
    assert_same_trials(GoingRound(overlay=cycle_graph(9)), "Quasirandom(overlay: Ring)", nodes=9)


class Asking(rumorsim.Protocol):
    all_start = endless = True

    def on_start(self, node):
        if not node.has_rumor:
            node.call(0, "have you got it?")

    def on_request(self, node, caller, request):
        return node.knew_rumor

    def on_outcome(self, node, callee, request, outcome):
        node.count("yes", outcome.reply)

    def pushes(self, request):
        return False

    def pulls(self, reply):
        return reply

    def appended_bits(self, request):
        return 8 * len(request)


def test_replies_pull_and_bits_and_counters_add_up():
    results = rumorsim.run(protocol=Asking, nodes=5, timing="Rounds", measure=['Counter("yes")'])
    trial = results.trials.iloc[0]
    assert (trial.spread_time, trial.informed, trial.total_bits) == (1, 5, 4 * 128)
    assert trial.count_yes == 4


class Patient(rumorsim.Protocol):
    """Node 2 watches node 1, and asks the source for the rumor when that has crashed."""

    all_start = True
    makes_calls = False
    ticks = rumorsim.parameter(3, min=1, about="How long the source waits.")
    tick = rumorsim.parameter(1.0)
    watches = rumorsim.parameter(True)

    def on_start(self, node):
        if node.id == 2:
            node.watch(1)
            if not self.watches:
                node.unwatch(1)

    def on_crash(self, node, crashed):
        node.send(0, crashed)

    def on_message(self, node, sender, message):
        if message == 1:
            node.state = sender
            node.set_timer(self.ticks)

    def on_timer(self, node):
        node.when_idle()

    def on_idle(self, node):
        node.tell(node.state, "here")


def test_watches_messages_and_timers_take_their_time_and_parameters_sweep():
    scenario = {"nodes": 3, "failures": "Nodes([1])", "timing": "Async(detector: After(5))"}
    results = rumorsim.run(protocol=Patient(ticks=range(1, 3), tick=[0.5, 10]), **scenario)
    assert list(results.summary.spread_mean) == [5 + 1 + wait + 1 for wait in (0.5, 10, 1, 20)]
    assert list(results.summary["protocol.ticks"]) == [1, 1, 2, 2]
    named = rumorsim.run(
        protocol="Patient(watches: [true, false])", protocols=[Patient], **scenario
    )
    assert list(named.summary.all_informed) == [1, 0]
    assert "0's here reaches 2" in rumorsim.replay(protocol=Patient, **scenario).story[-1]
    with pytest.raises(rumorsim.Error, match="did you mean `ticks`"):
        rumorsim.run(protocol=Patient(tickss=1), **scenario)


class Shuffled(rumorsim.Protocol):
    """The source calls all nodes, in an order that is stored or new in each trial."""

    order = rumorsim.parameter("Stored", choices=["Fresh", "Stored", "Wide(2)"], min=1)

    @property
    def window(self):
        return 3 if self.order == "Wide(3)" else 1

    def install(self, nodes, dice):
        self.callees = list(range(1, nodes))
        dice.shuffle(self.callees)

    def set_up(self, nodes, dice):
        if self.order == "Fresh":
            self.callees = list(self.callees)
            dice.shuffle(self.callees)

    def on_start(self, node):
        for callee in self.callees:
            node.call(callee)

    def weak_spots(self, nodes, dice, count):
        order = list(range(1, nodes))
        dice.shuffle(order)
        return order[:count]

    def promises(self, setting):
        return ["AllInformed", "RoundBound"] if setting.faults == "Initial" else []


def test_set_up_choices_windows_and_promises():
    results = rumorsim.run(
        protocol=Shuffled(order=["Stored", "Fresh", "Wide(3)"]),
        nodes=4,
        failures="Targeted(count: 1)",
    )
    spread = results.trials.groupby("case").spread_time.agg(set)
    assert list(spread) == [{5}, {3, 5}, {1}]
    assert rumorsim.run(protocol=Shuffled, nodes=9, timing="Rounds").standing == "broken"


def test_check_tries_every_outcome_of_a_nodes_dice():
    class Forgetful(rumorsim.Protocol):
        def on_start(self, node):
            if not node.dice().chance(1e-9):
                node.call(1)

    results = rumorsim.check(protocol=Forgetful, nodes=2, require=["AllInformed"])
    assert results.standing == "broken" and (0, "AllInformed") in results.counterexamples


def test_a_restarted_node_has_the_initial_state():
    class Counting(rumorsim.Protocol):
        all_start = True
        initial_state = 10

        def on_start(self, node):
            node.state += 1
            node.count("sum", node.state)

    failures = "Restart(count: 1, at: 1, down: 1)"
    results = rumorsim.run(
        protocol=Counting, nodes=2, failures=failures, measure=['Counter("sum")']
    )
    assert set(results.trials.count_sum) == {33}


def test_a_class_that_hides_a_built_in_protocol_gets_a_warning():
    with pytest.warns(UserWarning, match="hides the built-in"):
        results = rumorsim.run(protocol=type("Gp", (rumorsim.Protocol,), {}), nodes=2)
    assert results.summary.requests_mean[0] == 0


class TwoWays(rumorsim.Protocol):
    """It tells node 4 twice if 1 and 2 have crashed, or some timers after 3 has."""

    initial_state = 0
    timers = rumorsim.parameter(1)

    def on_start(self, node):
        for other in (1, 2, 3):
            node.watch(other)

    def on_crash(self, node, crashed):
        if crashed == 3:
            node.set_timer(1)
        else:
            self.advance(node, self.timers)

    def on_timer(self, node):
        self.advance(node, 2)
        if node.state < 2 * self.timers:
            node.set_timer(1)

    def advance(self, node, by):
        before, node.state = node.state, node.state + by
        if before < 2 * self.timers <= node.state:
            node.tell(4)
            node.tell(4)


@pytest.mark.parametrize(
    ("failures", "timers"), [("Random(0.5)", 1), ("Midrun(count: 2, at: 1)", 2)]
)
def test_of_two_shortest_counterexamples_that_with_fewer_crashes_is_told(failures, timers):
    results = rumorsim.check(protocol=TwoWays(timers=timers), nodes=5, failures=failures)
    steps = " ".join(results.counterexamples[0, "CalledOnce"])
    assert "node 3 has crashed" in steps and "node 1" not in steps
