import json
import re
import subprocess
import sys
import time
from itertools import count
from pathlib import Path
from zipfile import ZipFile

import httpx
import pytest
import time_machine

from slabwatch.pipelines.schedule import Inputs
from slabwatch.store import journal
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from slabwatch.store.queries import read_document
from slabwatch.store.verifying import damage
from tests.helpers import (
    day,
    http_server,
    intake_of,
    is_held,
    message,
    readings_of,
    serving,
    wait_for,
    write_live_site,
)


def test_the_host_runs_takes_readings_beats_and_is_backed_up_during_a_run(tmp_path, cli, free_port):
    root = tmp_path / "sites"
    root.mkdir()
    site = write_live_site(root / "house")
    beats = []

    def note_beat(path, _):
        beats.append(path)
        return 200, ""

    folder = SiteFolder(site)
    (site / "site.toml").write_text((site / "site.toml").read_text().replace("cast = 2025", "coated = 2020"))
    with http_server(note_beat) as watcher:
        quick = {"SLABWATCH_POLL_S": "0.2", "SLABWATCH_HEARTBEAT_URL": f"{watcher}/beat"}
        with serving(root, "--interval", "0", command="host", **quick) as url:
            wait_for(lambda: Inputs.of_last_run(folder).time_s, "the night that was missed")
            assert httpx.get(f"{url}/health").json() == {"ok": True, "problems": []}
            body = [message(hour, 90) for hour in range(5)]
            httpx.post(f"{url}/sites/house/readings/gateway", json=body, headers={"Origin": url})
            wait_for(lambda: is_held(folder), "the run that the readings start", 30, every_s=0.01)
            assert cli("backup", root, "-o", tmp_path / "backup.zip").status == 0
            wait_for(lambda: read_document(folder, "run")["newest"], "the run's end")
            wait_for((root / "reports" / "index.html").exists, "the digest")
            assert beats
            write_live_site(site, f'mqtt = {{ url = "mqtt://127.0.0.1:{free_port}", topic = "#" }}')
            wait_for(lambda: httpx.get(f"{url}/health").status_code == 503, "the broker to be missed")
            time.sleep(0.3)
            beats.clear()
            time.sleep(2.5)
            assert beats == []
    ZipFile(tmp_path / "backup.zip").extractall(tmp_path / "restored")
    assert cli("run", tmp_path / "restored").status == 0
    assert cli("sql", tmp_path / "restored" / "house", "select count(*) from readings").out.split()[1] == "10"


def test_a_backup_misses_no_message_whenever_a_run_takes_the_journal_away(tmp_path, cli, monkeypatch):
    """Each turn lets a run take the journal just before one more of the zip file's members is written."""
    opened = ZipFile.open
    for turn in count(1):
        site = write_live_site(tmp_path / f"house{turn}")
        entries = []
        with time_machine.travel(day(100)):
            intake_of(site)
            journal.append(SiteFolder(site), "gateway", json.dumps(message(0, 90)).encode() + b"\n")

        def interrupted(*arguments, site=site, turn=turn, entries=entries, **options):
            entries.append(arguments[1])
            if len(entries) == turn:
                intake_of(site)
            return opened(*arguments, **options)

        with monkeypatch.context() as patched, holding(SiteFolder(site)):
            patched.setattr(ZipFile, "open", interrupted)
            assert cli("backup", site, "-o", tmp_path / f"{turn}.zip").status == 0
        ZipFile(tmp_path / f"{turn}.zip").extractall(tmp_path / "restored")
        restored = tmp_path / "restored" / site.name
        assert damage(SiteFolder(restored)) == []
        assert list(readings_of(restored, day(110))[1].rows("probe", "rh").raw) == [90]
        if len(entries) < turn:
            break
    assert turn > 4


@pytest.mark.skipif(sys.platform != "linux", reason="systemd is Linux's")
def test_the_manuals_unit_passes_systemd_analyze(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/how-to/host.md").read_text(encoding="utf-8")
    unit = re.search(r"```ini\n(.*?)```", manual, re.DOTALL)[1]
    (tmp_path / "slabwatch.service").write_text(
        unit.replace("/opt/slabwatch/bin", str(Path(sys.executable).parent))
    )
    verified = subprocess.run(
        ["systemd-analyze", "verify", tmp_path / "slabwatch.service"], capture_output=True
    )
    assert verified.returncode == 0
    assert b"slabwatch" not in verified.stderr
