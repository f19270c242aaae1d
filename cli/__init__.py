"""The `eady` command. It parses, calls a public function and prints. Heavy imports wait until a command runs."""

import signal
import sys
import threading
from typing import NoReturn

from . import spelling

__all__ = ["main"]


def _terminate(number: int, _: object) -> NoReturn:
    """Leave through the usual clean-up, so that no scratch file or worker stays behind."""
    sys.exit(128 + number)


def _repeat_lost_signal(error: "sys.UnraisableHookArgs") -> None:
    """Python drops an exception that is raised while it collects garbage. Ctrl-C or SIGTERM is then sent again."""
    if isinstance(error.exc_value, KeyboardInterrupt | SystemExit):
        number = signal.SIGTERM if isinstance(error.exc_value, SystemExit) else signal.SIGINT
        timer = threading.Timer(0.05, signal.raise_signal, [number])
        timer.daemon = True
        timer.start()
    else:
        sys.__unraisablehook__(error)


def main() -> None:
    from .commands import app

    signal.signal(signal.SIGTERM, _terminate)
    sys.unraisablehook = _repeat_lost_signal
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=spelling.ERRORS)
    app()
