"""The package's one exception."""

from collections.abc import Sequence


class Error(Exception):
    """Why a task could not be done: bad input, too little memory, a file error or a protocol's bug.

    If a protocol has raised an exception, that is the `__cause__`.
    """

    __module__ = "rumorsim"

    message: str
    """What went wrong."""
    remedy: str | None
    """What to do about it."""
    place: tuple[str, int, int] | None
    """The file, the line and the column. Keywords count as a file with a line for each."""
    steps: list[str]
    """The numbered steps that led a protocol to an exception."""

    def __init__(
        self,
        message: str,
        remedy: str | None = None,
        place: tuple[str, int, int] | None = None,
        steps: Sequence[str] = (),
        shown: str | None = None,
    ) -> None:
        super().__init__(shown or (f"{message}; {remedy}" if remedy else message))
        self.message = message
        self.remedy = remedy
        self.place = place
        self.steps = list(steps)
