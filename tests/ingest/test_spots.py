from datetime import UTC, datetime

import pytest

from slabwatch.ingest.spots import read_spots


@pytest.mark.parametrize(
    "content",
    [
        b"date,zone,depth_mm,rh,temperature,method\n2025-03-14,floor,32,84.5,20,borehole\n",
        "Readings\r\n\r\nDATE;Zone;Depth_mm;RH;Temperature;Method\r\n14.3.2025;Floor;32;84,5;20;Borehole\r\n".encode(
            "utf-16"
        ),
    ],
)
def test_ordinary_spellings(tmp_path, content):
    (tmp_path / "spots.csv").write_bytes(content)
    (spot,), faults = read_spots(tmp_path / "spots.csv", {"floor": "floor"}, UTC)
    assert (spot.time.date(), spot.zone, spot.rh, faults) == (datetime(2025, 3, 14).date(), "floor", 84.5, [])


def test_a_bad_row_is_named_and_spoils_no_other(tmp_path):
    rows = "2025-03-14,flor,32,84,20,borehole\n2025-03-14,floor,32,83,20,sample\n"
    (tmp_path / "spots.csv").write_text("date,zone,depth_mm,rh,temperature,method\n" + rows)
    spots, (fault,) = read_spots(tmp_path / "spots.csv", {"floor": "floor"}, UTC)
    assert [spot.rh for spot in spots] == [83]
    assert "line 2" in fault.text
    assert '"floor"' in fault.text
