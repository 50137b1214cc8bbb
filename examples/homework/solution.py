"""The solution.

two_at_once.py takes an outcome to be that of its oldest call. That is so in rounds, and if all
delays are equal. Without a clock the second call can end first, and the node then drops or repeats
the wrong half. An outcome comes with its request, so the mended node needs no memory at all.
"""

import rumorsim


class TwoAtOnce(rumorsim.Protocol):
    """splits its list in two, and calls the first node of each half at once"""

    window = 2
    randomized = False

    def on_start(self, node):
        self.take_on(node, range(1, node.nodes))

    def on_request(self, node, caller, handed):
        self.take_on(node, handed)

    def on_outcome(self, node, callee, handed, outcome):
        if outcome.failed:
            self.call_first(node, handed)

    def take_on(self, node, todo):
        self.call_first(node, todo[0::2])
        self.call_first(node, todo[1::2])

    def call_first(self, node, todo):
        if todo:
            node.call(todo[0], todo[1:])

    def to_do_list(self, state, calls):
        return [other for callee, handed in calls for other in (callee, *handed)]

    def promises(self, setting):
        if setting.as_in_paper:
            return ["AllInformed", "Terminates", "MinimalRequests"]
