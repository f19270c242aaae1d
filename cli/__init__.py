"""The `eady` command. It parses, calls a public function and prints. Heavy imports wait until a command runs."""

import os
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

    # OpenMP's threads spin for milliseconds while they wait, which starves a second process on the same cores.
    os.environ.setdefault("GOMP_SPINCOUNT", "3000")
    signal.signal(signal.SIGTERM, _terminate)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=spelling.ERRORS)
    app()
