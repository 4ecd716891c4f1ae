"""`python -m benchmarks.clock COMMAND...` runs slabwatch on a clock that the file $SOAK_CLOCK sets.

A server's workers import this module again, and so follow the same clock.
"""

import os
import sys
import threading
import time
from pathlib import Path

import time_machine

from slabwatch import processes
from slabwatch.cli.main import main

_FILE = Path(os.environ["SOAK_CLOCK"])


def _follow(clock: time_machine.Traveller, told: str) -> None:
    while True:
        time.sleep(0.02)
        if (now := _FILE.read_text()) != told:
            clock.move_to(float(told := now))


processes.COMMAND[-1] = f"import benchmarks.clock; {processes.COMMAND[-1]}"
_told = _FILE.read_text()
threading.Thread(target=_follow, args=(time_machine.travel(float(_told)).start(), _told), daemon=True).start()
if __name__ == "__main__":
    sys.exit(main())
