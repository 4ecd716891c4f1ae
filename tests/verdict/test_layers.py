"""Every layer that is cast on site is judged, whatever it is called."""

import pytest

from tests.verdict.slabs import DRY, LAYERS, WET, ago, codes, judge, spot


def layer(material, thickness_mm, **keys):
    return {"material": material, "thickness_mm": thickness_mm, **keys}


def through(days, rh, place=""):
    return spot(days, rh, place, 0, method="sample", layer="screed")


def screeds(*thicknesses_mm, days=30):
    return {
        "events": [
            {"kind": "screed", "date": ago(days + at), "thickness_mm": mm}
            for at, mm in enumerate(thicknesses_mm)
        ]
    }


USERS_MATERIALS = {
    "materials": {
        "plaano": {"conductivity": 1.4},
        "oak": {"conductivity": 0.13},
        "primer": {"conductivity": 0.2},
    }
}
HOLLOW = {"layers": [layer("concrete", 50), {"material": "O32"}], "drying": "both"}


@pytest.mark.parametrize(
    ("layers", "limits"),
    [
        (LAYERS, "at 32 mm"),
        (HOLLOW["layers"], "at 20 mm, at 70 mm"),
        ([{"material": "O20"}], "at 80 mm"),
        ([layer("screed", 20), {"material": "O20"}], "at 100 mm, at 8 mm"),
        ([layer("screed", 10), *LAYERS], "at 42 mm"),
        ([layer("screed", 10.5), *LAYERS], "at 42.5 mm, at 4.2 mm"),
        ([layer("plaano", 40), *LAYERS], "at 72 mm, at 16 mm"),
        ([{"conductivity": 1.2, "thickness_mm": 40}, *LAYERS], "at 72 mm, at 16 mm"),
        ([layer("plaano", 40, kind="other"), *LAYERS], "at 72 mm"),
        ([layer("oak", 15), *LAYERS], "at 47 mm"),
        ([layer("concrete", 40, cast=ago(30)), *LAYERS], "at 72 mm, at 16 mm"),
        ([layer("concrete", 120), layer("concrete", 60)], "at 72 mm"),
        ([layer("screed", 30), layer("primer", 1), *LAYERS], "at 63 mm, at 12 mm"),
        ([layer("calcium-sulphate-screed", 50), layer("eps", 30), *LAYERS], "at 20 mm"),
        ([layer("plaano", 50), layer("pe-foil", 0.2), *LAYERS], "at 20 mm"),
    ],
)
def test_each_layer_that_is_cast_on_site_has_a_depth_that_is_judged(layers, limits):
    assert (
        judge(zone={"layers": layers}, top=USERS_MATERIALS).limits["en"].replace("at most 85 % ", "")
        == limits
    )


@pytest.mark.parametrize(
    ("slab", "status"),
    [
        ({"spots": [spot(1, 80)], "top": screeds(10)}, "ready"),
        ({"spots": [spot(1, 80)], "top": screeds(10.5)}, "unknown"),
        ({"spots": [spot(1, 80)], "top": screeds(6, 6)}, "unknown"),
        ({"spots": [spot(1, 80)], "top": screeds(60, days=-5)}, "ready"),
        ({"spots": [spot(1, 80), through(1, 80)], "top": screeds(60)}, "ready"),
        ({"spots": [spot(1, 80), spot(1, 80, depth_mm=24, layer="screed")], "top": screeds(60)}, "ready"),
        ({"spots": [spot(1, 80), spot(1, 80, depth_mm=10, layer="screed")], "top": screeds(60)}, "unknown"),
        ({"spots": [spot(1, 80), spot(1, 80, depth_mm=24)], "top": screeds(60)}, "unknown"),
        ({"spots": [spot(1, 80), through(4, 80)], "top": screeds(60, days=10)}, "unknown"),
        ({"spots": [through(1, 80)], "top": screeds(60)}, "unknown"),
        ({"spots": [spot(1, 80), through(1, 84)], "top": screeds(60)}, "not_ready"),
        ({"spots": [spot(1, 80), through(1, 90)]}, "not_ready"),
        ({"spots": [through(1, 80)]}, "unknown"),
        ({"spots": [through(20, 86, "x"), spot(1, 80, "x"), through(1, 80, "y")], "top": screeds(60)}, "unknown"),
        ({"spots": [spot(1, 80, depth_mm=70)], "zone": HOLLOW}, "unknown"),
        ({"spots": [spot(1, 80, depth_mm=20)], "zone": HOLLOW}, "unknown"),
        ({"spots": [spot(1, 80, depth_mm=20), spot(1, 80, depth_mm=70)], "zone": HOLLOW}, "ready"),
        ({"spots": [spot(1, 80, depth_mm=20), spot(1, 80, depth_mm=70)], "zone": HOLLOW | {"assessment_depth_mm": 35}}, "unknown"),
        ({"spots": [spot(20, 86, "x", 20), spot(1, 80, "x", 70), spot(1, 80, "y", 20)], "zone": HOLLOW}, "unknown"),
        ({"spots": [through(1, 80)], "zone": {"layers": [layer("screed", 50), layer("eps", 30), *LAYERS]}}, "ready"),
        ({"spots": [through(1, 80), spot(1, 80, depth_mm=52)], "zone": {"layers": [layer("screed", 20, cast=ago(5)), *LAYERS]}}, "unknown"),
        ({"spots": [through(1, 80), spot(1, 80, depth_mm=52)], "zone": {"layers": [layer("screed", 20, cast=ago(9)), *LAYERS]}}, "ready"),
    ],
)  # fmt: skip
def test_each_layer_must_pass_by_its_own_readings(slab, status):
    assert judge(**slab).status == status


@pytest.mark.parametrize("top", [layer("plaano", 8), layer("oak", 15), layer("plaano", 40, kind="other")])
def test_a_probe_in_a_layer_of_unknown_kind_is_never_ignored(top):
    slab = DRY | {"keys": {"depth_mm": top["thickness_mm"] + 32}}
    verdict = judge(
        probes={"a": slab, "b": WET | {"keys": {"depth_mm": 5}}},
        zone={"layers": [top, *LAYERS]},
        top=USERS_MATERIALS,
    )
    assert "too_wet" in codes(verdict)


def test_a_wet_probe_under_a_ready_slab_is_pointed_out():
    verdict = judge(probes={"a": DRY, "b": WET | {"keys": {"depth_mm": 320}}})
    assert (verdict.status, [warning.code for warning in verdict.warnings]) == ("ready", ["under_the_slab"])


def test_a_floor_that_was_coated_while_wet_is_called_so():
    wet, retest = spot(20, 86, "hall"), spot(5, 80, "hall")
    assert "coated_wet" in codes(judge(spots=[wet, retest], zone={"coated": ago(6.1)}))
    assert codes(judge(spots=[wet, retest], zone={"coated": ago(5.5)})) == {"coated"}
