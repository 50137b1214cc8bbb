"""A variant of GP with a bug. README.md has the task."""

import rumorsim


class TwoAtOnce(rumorsim.Protocol):
    """splits its list in two, and calls the first node of each half at once"""

    window = 2
    randomized = False
    # The halves whose first node has been called, oldest first.
    initial_state = ()

    def on_start(self, node):
        self.take_on(node, range(1, node.nodes))

    def on_request(self, node, caller, handed):
        self.take_on(node, handed)

    def on_outcome(self, node, callee, handed, outcome):
        half, node.state = node.state[0], node.state[1:]
        if outcome.failed:
            self.call_first(node, half[1:])

    def take_on(self, node, todo):
        self.call_first(node, todo[0::2])
        self.call_first(node, todo[1::2])

    def call_first(self, node, todo):
        if todo:
            node.state += (todo,)
            node.call(todo[0], todo[1:])

    def to_do_list(self, state, calls):
        return [other for half in state for other in half]

    def promises(self, setting):
        if setting.as_in_paper:
            return ["AllInformed", "Terminates", "MinimalRequests"]
