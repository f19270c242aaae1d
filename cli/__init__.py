"""The `eady` command. It parses, calls a public function and prints. Heavy imports wait until a command runs."""

import signal
import sys
from typing import NoReturn

from . import spelling

__all__ = ["main"]


def _terminate(number: int, _: object) -> NoReturn:
    """Leave through the usual clean-up, so that no scratch file or worker stays behind."""
    sys.exit(128 + number)


def main() -> None:
    from .commands import app

    signal.signal(signal.SIGTERM, _terminate)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=spelling.ERRORS)
    app()
