"""Damage files of every shape at random, and fail if the reader crashes or hangs. This needs Linux.

Run it with `make fuzz`, or as `python -m tests.ingest.fuzz ROUNDS SEED`.
"""

import random
import resource
import signal
import sys
import tempfile
from pathlib import Path

import numpy as np

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.plausibility import refuse_implausible
from slabwatch.ingest.reader import read_file
from tests.ingest.records import SHAPES, TIMES, packed, record_of

LONGEST_S = 10
MEMORY_BYTES = 4 * 10**9
SCRAPS = [
    *b'\n \t , ; " { } [ ] : - . e 0 \0 \xff % null 1e999 NaN {} [] "value": 24:00 dop.'.split(b" "),
    b" ",
    b"9" * 30,
]
OTHERS = [
    b"Start: 2025-03-13 18:00\nElapsed (s);T;Unit\n0;19,1;C\n60;19,2;C\n120;66;F\n",
    b"LabVIEW Measurement\nDate\t2025/03/13\nTime\t18:00:00\nX_Value\tRH\n0.0\t80\n1.0\t81\n",
    b'{"utc_offset_seconds":0,"hourly":{"time":["2025-03-13T18:00"],"temperature_2m":[1.5]}}',
    b'{"columns":["time","temp"],"values":[["2025-03-13T18:00",1],["2025-03-13T19:00",2]]}',
    b"Year,Month,Day,Hour,RH\n2025,3,13,18,80\n2025,3,13,19,81\n",
]


def damaged(content, dice):
    """Return a file's content with a few spans replaced by scraps. Now and then it is zipped too."""
    for _ in range(dice.randint(1, 4)):
        start = dice.randrange(len(content) + 1)
        end = start + dice.choice([0, 1, 1, 5, 60])
        scrap = dice.choice([*SCRAPS, content[start:end], dice.randbytes(2)])
        repeats = dice.choice([0, 1, 1, 1, 2, 40, 20_000])
        content = content[:start] + scrap * repeats + content[end:]
    if dice.random() < 0.05:
        return packed({"a.csv": content})
    return content


def sound_files():
    record = record_of(["deep", "top"], [(190 + row, 900 - row) for row in range(4)])
    contents = []
    for shape in SHAPES:
        for stamp in TIMES.values():
            content = shape(record, stamp)
            contents.append(content.encode() if isinstance(content, str) else content)
    return contents + OTHERS * 4


def fault_in(path):
    signal.alarm(LONGEST_S)
    try:
        channels = refuse_implausible(read_file(path, ReadOptions("Europe/Helsinki")), ReadOptions()).channels
    except UnreadableError:
        return None
    except Exception as error:
        return repr(error)
    finally:
        signal.alarm(0)
    ascend = all((np.diff(channel.times) > np.timedelta64(0)).all() for channel in channels)
    return None if ascend else "its times do not ascend"


def hang(*_):
    raise RuntimeError(f"it took over {LONGEST_S} s")


def main(rounds=20_000, seed=1):
    signal.signal(signal.SIGALRM, hang)
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    samples = sound_files()
    folder = Path(tempfile.mkdtemp(prefix="slabwatch-fuzz-"))
    dice = random.Random(seed)
    faults = 0
    for number in range(rounds):
        path = folder / str(number)
        path.write_bytes(damaged(dice.choice(samples), dice))
        if fault := fault_in(path):
            faults += 1
            print(f"{path}: {fault}", flush=True)
        else:
            path.unlink()
    print(f"{faults} faults in {rounds} files")
    return min(faults, 1)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
