"""Start runs for the pages. Each is `slabwatch run` in a process of its own."""

import os
import subprocess
import sys
import threading
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Run:
    lines: deque[str] = field(default_factory=lambda: deque(["Starting"], maxlen=200))
    running: bool = True
    again: bool = False  # something arrived while it ran
    status: int | None = None

    @property
    def log(self) -> str:
        return "\n".join(list(self.lines))


class Runs:
    def __init__(self) -> None:
        self.latest: dict[Path, Run] = {}
        self._lock, self._slots = threading.Lock(), threading.Semaphore(os.cpu_count() or 1)

    def start(self, path: Path) -> None:
        with self._lock:
            if (run := self.latest.get(path)) and run.running:
                run.again = True
                return
            run = self.latest[path] = Run()
        threading.Thread(target=self._follow, args=(path, run), daemon=True).start()

    def _follow(self, path: Path, run: Run) -> None:
        command = [sys.executable, "-P", "-u", "-X", "utf8", "-m", "slabwatch", "run", str(path.absolute())]
        while run.running:
            with (
                self._slots,
                subprocess.Popen(
                    command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
                ) as process,
            ):
                for line in process.stdout or []:
                    run.lines.append(line.rstrip().replace(f"{path.absolute().parent}{os.sep}", ""))
            with self._lock:
                run.status, run.running, run.again = process.returncode, run.again, False
