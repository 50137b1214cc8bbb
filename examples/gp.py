"""GP in Python. It gives the trials of the built-in `Gp`, but for the bits that it appends.

python gp.py
"""

import rumorsim


class PythonGp(rumorsim.Protocol):
    """calls the first node of its list, and hands it half of the rest

    A request is the caller's whole list. The caller gets it back with the outcome, so nodes need no
    state.
    """

    randomized = False

    def on_start(self, node):
        self.call_first(node, range(1, node.nodes))

    def on_request(self, node, caller, todo):
        self.call_first(node, todo[2::2])

    def on_outcome(self, node, callee, todo, outcome):
        self.call_first(node, todo[1:] if outcome.failed else todo[1::2])

    def call_first(self, node, todo):
        if todo:
            node.call(todo[0], todo)

    def to_do_list(self, state, calls):
        return [other for _, todo in calls for other in todo]

    def promises(self, setting):
        if setting.as_in_paper:
            return ["AllInformed", "Terminates", "MinimalRequests", "CalledOnce", "RoundBound"]


if __name__ == "__main__":
    print(rumorsim.run(protocol=[PythonGp, "Gp"], nodes=[64, 1024], failures="Random(0.2)"))
