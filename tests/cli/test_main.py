import signal
import subprocess
import sys

import pytest

PROGRAM = """
import signal, sys, time, types

class Garbage:
    def __del__(self):
        signal.raise_signal({number})

def app():
    try:
        Garbage()
        for _ in range(2000):
            time.sleep(0.01)
    except KeyboardInterrupt:
        sys.exit(130)

sys.modules["eady.cli.commands"] = types.SimpleNamespace(app=app)
from eady.cli import main
main()
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_that_arrives_while_garbage_is_collected_still_stops_the_command(number):
    ended = subprocess.run([sys.executable, "-c", PROGRAM.format(number=int(number))], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (128 + number, "")
