"""Read a floor plan. It is always drawn anew, so that nothing but its pixels is kept, served or printed.

A small file can take any amount of memory and time to draw. So a PDF or a large picture is drawn in a process
of its own, one at a time, and is refused if that process passes its limits or crashes.
"""

import io
import shutil
import threading
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from PIL import Image

from slabwatch.languages.reasons import Refusal
from slabwatch.processes import ChildProcess, WorkerLostError
from slabwatch.store.plan_drawing import UnusablePlanError, draw_picture, draw_within_memory, is_small_picture

MAX_PLAN_BYTES = 20_000_000
MOST_DRAWING_BYTES = 200_000_000  # ours: the server itself holds about 300 MB, and is to stay within 500
LONGEST_DRAWING_S = 30  # ours: a browser and a proxy still wait for the answer
LONGEST_WAIT_S = 20  # ours, likewise: of an upload for its turn
_DRAWING_SMALL = threading.Lock()
_DRAWING_LARGE = threading.Lock()


def read_plan(file: Path | BinaryIO, page: int = 1) -> Image.Image:
    """Return a picture, or a page of a PDF, on white and at most `LONGEST_SIDE` pixels across."""
    try:
        if isinstance(file, Path):
            with file.open("rb") as opened:  # a record must have its plan, however long the queue is
                return _drawn(opened, page, longest_wait_s=threading.TIMEOUT_MAX)
        return _drawn(file, page, LONGEST_WAIT_S)
    except UnusablePlanError as error:
        key, field, values = error.args
        raise Refusal(key, field, **values) from None
    except WorkerLostError:
        raise Refusal("plan_heavy", "plan") from None
    except OSError:
        raise Refusal("no_picture", "plan") from None


def _drawn(file: BinaryIO, page: int, longest_wait_s: float) -> Image.Image:
    with _DRAWING_SMALL:
        if is_small_picture(file):  # as is every plan that the pages have kept
            return draw_picture(file)
    if not _DRAWING_LARGE.acquire(timeout=longest_wait_s):
        raise Refusal("plan_busy", "plan")
    try:
        return _drawn_in_another_process(file, page)
    finally:
        _DRAWING_LARGE.release()


def _drawn_in_another_process(file: BinaryIO, page: int) -> Image.Image:
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        path = Path(scratch, "plan")  # sent through a pipe, it would be in memory several times
        file.seek(0)
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
        with closing(ChildProcess(lambda: LONGEST_DRAWING_S, most_calls=1)) as process:
            return process.call(partial(draw_within_memory, path, page, MOST_DRAWING_BYTES))


def as_jpeg(plan: Image.Image) -> bytes:
    content = io.BytesIO()
    plan.save(content, "JPEG", quality=85, subsampling="4:4:4")  # or else a thin line would lose its colour
    return content.getvalue()
