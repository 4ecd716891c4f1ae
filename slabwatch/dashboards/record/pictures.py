"""Draw the record's two pictures: the drying curve, and the plan with its places."""

from collections.abc import Mapping
from io import BytesIO

from PIL import Image

from slabwatch.dashboards import drying_curve as plot
from slabwatch.dashboards.record.sheet import Record
from slabwatch.languages import shown
from slabwatch.store.plans import as_jpeg

CURVE_SCALE = 0.29
PLAN_HEIGHT_MM, PIN_MM = 95, 2.4


def draw_curve(pdf: Record, curve: plot.DryingCurve) -> None:
    if pdf.will_page_break(plot.HEIGHT * CURVE_SCALE + 10):
        pdf.add_page()
    pdf.heading("curve")
    left, top = pdf.l_margin, pdf.get_y() - 2

    def at(x: float, y: float) -> tuple[float, float]:
        return left + CURVE_SCALE * x, top + CURVE_SCALE * y

    def stroke(points: plot.Points, colour: str, width_mm: float, dash_mm: float = 0) -> None:
        with pdf.local_context(
            draw_color=colour, line_width=width_mm, dash_pattern={"dash": dash_mm, "gap": dash_mm}
        ):
            pdf.polyline([at(*point) for point in points])

    pdf.set_font(pdf.face, "", 7.5)
    if curve.fan:
        with pdf.local_context(fill_color="#d5e0ef"):
            pdf.polygon([at(*point) for point in curve.fan], style="F")
    for rh, y in curve.levels:
        stroke([(plot.LEFT, y), (plot.RIGHT, y)], "#dddddd", 0.1)
        pdf.text(*at(8, y + 3), str(rh))
    for day, x in curve.days:
        pdf.text(*at(x - 24, plot.BOTTOM + 15), shown(day, pdf.language))
    pdf.text(*at(8, plot.TOP - 8), pdf.say("rh"))
    drawn = [(name[pdf.language], colour, points, 0.0) for name, colour, points in curve.lines]
    levels = [
        (pdf.say("curve/limit", rh=one.rh, depth=one.depth_mm), y, c, 0.0) for one, y, c in curve.limits
    ]
    if curve.target:
        levels.append((pdf.say("curve/target", rh=curve.target[0]), curve.target[1], "#a3261d", 0.6))
    drawn[:0] = [(name, colour, [(plot.LEFT, y), (plot.RIGHT, y)], dash) for name, y, colour, dash in levels]
    drawn += [(pdf.say("curve/fan"), "#17356e", curve.middle, 1.2)] * bool(curve.middle)
    for number, (name, colour, points, dash_mm) in enumerate(drawn):
        stroke(points, colour, 0.4, dash_mm)
        if (y := plot.TOP + 15 * number) < plot.BOTTOM:
            stroke([(plot.RIGHT + 12, y), (plot.RIGHT + 32, y)], colour, 0.4, dash_mm)
            pdf.text(*at(plot.RIGHT + 38, y + 3), _fitted(pdf, name))
            pdf.set_font_size(7.5)
    kinds = [("curve/spot", curve.spots, "F"), ("curve/shallow_spot", curve.shallow_spots, "D")]
    for number, (key, spots, style) in enumerate([kind for kind in kinds if kind[1]], min(len(drawn), 13)):
        for spot in (*spots, (plot.RIGHT + 22, plot.TOP + 15 * number)):
            pdf.circle(*at(*spot), 0.9, style)
        pdf.text(*at(plot.RIGHT + 38, plot.TOP + 15 * number + 3), pdf.say(key))
    pdf.set_y(top + plot.HEIGHT * CURVE_SCALE)


def _fitted(pdf: Record, name: str) -> str:
    """Return a name in full, and make the type so small that it fits beside the curve."""
    room_mm, name = pdf.epw + 10 - CURVE_SCALE * (plot.RIGHT + 38), pdf.printable(name)
    pdf.set_font_size(7.5 * min(1, room_mm / pdf.get_string_width(name)))
    return name


def draw_plan(pdf: Record, plan: Image.Image, pins: Mapping[str, tuple[float, float]]) -> None:
    scale = min(pdf.epw / plan.width, PLAN_HEIGHT_MM / plan.height)
    width_mm, height_mm = scale * plan.width, scale * plan.height
    if pdf.will_page_break(height_mm + 16):
        pdf.add_page()
    pdf.heading("title/plan")
    left, top = pdf.l_margin, pdf.get_y() + 1
    pdf.image(BytesIO(as_jpeg(plan)), left, top, width_mm, height_mm)
    pdf.set_font(pdf.face, "B", 8)
    for number, (across, down) in enumerate(pins.values(), 1):
        x, y = left + width_mm * across / 100, top + height_mm * down / 100
        with pdf.local_context(fill_color="#0b5394", draw_color="#ffffff"):
            pdf.circle(x, y, PIN_MM, "DF")
        with pdf.local_context(text_color="#ffffff"):
            pdf.text(x - pdf.get_string_width(str(number)) / 2, y + 1, str(number))
    pdf.set_y(top + height_mm + 2)
    pdf.para("; ".join(f"{number}: {place}" for number, place in enumerate(pins, 1)), 8)
