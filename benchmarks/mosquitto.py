"""Run a real Mosquitto on loopback, for the soak and the tests."""

import getpass
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


class Mosquitto:
    """It saves each change to disk, so that its sessions outlive it."""

    def __init__(self, folder: Path, settings: str = "allow_anonymous true") -> None:
        self.port, self._file = free_port(), folder / "mosquitto.conf"
        self._file.write_text(
            f"user {getpass.getuser()}\npersistence true\npersistence_location {folder}/\n"
            "autosave_on_changes true\nautosave_interval 1\nmax_queued_messages 0\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
        )
        self.start()

    def start(self) -> None:
        program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin")
        command = [program or "mosquitto", "-c", str(self._file)]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while self.process.poll() is None:
            try:
                socket.create_connection(("127.0.0.1", self.port)).close()
                return
            except OSError:
                time.sleep(0.02)
        raise RuntimeError(f"Mosquitto did not start with {self._file}")

    def stop(self, is_killed: bool = False) -> None:
        (self.process.kill if is_killed else self.process.terminate)()
        self.process.wait()
