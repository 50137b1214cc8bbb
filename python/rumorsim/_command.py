"""The `sim` of this package, which also takes `--protocols FILE.py`."""

import shutil
import signal
import sys
import traceback
from pathlib import Path
from types import ModuleType

from . import _native
from ._error import Error
from ._protocol import Protocol
from ._scenario import Scenario

_BAD_INPUT = 2
_INTERRUPTED = 130


def main() -> int:
    script, words = Path(sys.argv[0]), sys.argv[1:]
    try:
        classes = [kind for file in _native.protocol_files(words) for kind in _load(file)]
        known = Scenario({}, classes, None)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Error as error:
        _show_cause(error.__cause__)
        print(f"error: {error.message}\n  = help: {error.remedy}", file=sys.stderr)
        return _BAD_INPUT
    for warning in known.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    # The simulator sees to Ctrl-C itself, and saves the finished trials.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    code, cause = _native.main(_as_typed(script), script, words, list(known.classes.values()))
    _show_cause(cause)
    return code


def _as_typed(script: Path) -> Path:
    """The system has put the whole path in place of a name that it found on the PATH."""
    found = shutil.which(script.stem)
    return Path(script.stem) if found and Path(found).parent == script.parent else script


def _show_cause(cause: BaseException | None) -> None:
    if cause is not None:
        traceback.print_exception(cause)


def _load(file: Path) -> list[type[Protocol]]:
    """Runs a file as a module, but leaves no cache beside it."""
    try:
        source = file.read_bytes()
    except OSError as error:
        raise Error(f"cannot read {file}: {error.strerror}", "check the path") from None
    # Dataclasses look their module up, and a file may have the name of one that is in use.
    name = file.stem if file.stem not in sys.modules else f"{file.stem}_{len(sys.modules)}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(file)
    sys.path.append(str(file.resolve().parent))
    try:
        exec(compile(source, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        # The first frame is this one.
        cause = error.with_traceback(error.__traceback__ and error.__traceback__.tb_next)
        raise Error(f"{file} could not be loaded", "mend it where the traceback says") from cause
    found = [
        it for it in vars(module).values() if isinstance(it, type) and issubclass(it, Protocol)
    ]
    classes = [kind for kind in found if kind is not Protocol and kind.__name__[0] != "_"]
    if not classes:
        raise Error(f"{file} has no protocol", "derive a class from rumorsim.Protocol")
    return classes
