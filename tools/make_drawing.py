"""Draw resources/samples/drawing.png: a bilevel workshop drawing of a spur gear."""

import math
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

Point = tuple[float, float]

SIZE = (1024, 720)
CENTRE = (330, 320)
TEETH, TIP, ROOT, RIM, HUB, BORE = 24, 240, 204, 178, 72, 38
SECTION_X = 760
FONT = ImageFont.load_default(18)


def polar(radius: float, turns: float) -> Point:
    angle = turns * math.tau
    return CENTRE[0] + radius * math.cos(angle), CENTRE[1] + radius * math.sin(angle)


def centre_line(draw: ImageDraw.ImageDraw, start: Point, end: Point) -> None:
    length = math.dist(start, end)

    def at(distance: float) -> Point:
        share = min(distance / length, 1)
        return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share

    for offset in range(0, int(length), 36):
        draw.line([at(offset), at(offset + 22)])
        draw.line([at(offset + 27), at(offset + 30)])


def dimension(draw: ImageDraw.ImageDraw, left: int, right: int, y: int, text: str) -> None:
    draw.line([(left, y), (right, y)])
    for x, inwards in ((left, 14), (right, -14)):
        draw.line([(x, y - 28), (x, y + 8)])
        draw.polygon([(x, y), (x + inwards, y - 4), (x + inwards, y + 4)], fill=0)
    draw.text(((left + right) / 2, y - 4), text, font=FONT, anchor="mb")


def front_view(draw: ImageDraw.ImageDraw) -> None:
    flank = ((ROOT, -0.3), (TIP - 16, -0.23), (TIP, -0.11))
    tooth = (*flank, *((radius, -turn) for radius, turn in reversed(flank)))
    outline = [polar(radius, (n + turn) / TEETH) for n in range(TEETH) for radius, turn in tooth]
    draw.line([*outline, outline[0]], width=3, joint="curve")
    for radius in (RIM, HUB, BORE):
        draw.circle(CENTRE, radius, width=3)
    for hole in range(6):
        draw.circle(polar((RIM + HUB) / 2, hole / 6), 32, width=3)
    for turn in (0, 0.25):
        centre_line(draw, polar(TIP + 24, turn), polar(TIP + 24, turn + 0.5))
    dimension(draw, CENTRE[0] - TIP, CENTRE[0] + TIP, 630, "120")


def section(image: Image.Image, draw: ImageDraw.ImageDraw) -> None:
    steps = ((70, BORE), (70, HUB), (14, HUB), (14, RIM), (46, RIM), (46, ROOT))
    half = (*steps, *((-x, y) for x, y in reversed(steps)))
    hatching, cut = Image.new("1", SIZE, 1), Image.new("1", SIZE, 0)
    for x in range(0, SIZE[0] + SIZE[1], 11):
        ImageDraw.Draw(hatching).line([(x, 0), (x - SIZE[1], SIZE[1])], fill=0)
    middle = CENTRE[1]
    for side in (1, -1):
        outline = [(SECTION_X + x, middle + side * y) for x, y in half]
        ImageDraw.Draw(cut).polygon(outline, fill=1)
        image.paste(hatching, mask=cut)
        cut.paste(0, (0, 0, *SIZE))
        draw.line([*outline, outline[0]], width=3)
    for x, y in ((46, TIP), (70, BORE)):
        for edge in (SECTION_X - x, SECTION_X + x):
            for side in (1, -1):
                inner = HUB if y == TIP else 0
                draw.line([(edge, middle + side * inner), (edge, middle + side * y)], width=3)
                draw.line([(SECTION_X, middle + side * y), (edge, middle + side * y)], width=3)
    centre_line(draw, (SECTION_X - 110, middle), (SECTION_X + 110, middle))
    dimension(draw, SECTION_X - 46, SECTION_X + 46, 600, "23")
    draw.text((SECTION_X, 56), "SECTION", font=FONT, anchor="mm")


def frame(draw: ImageDraw.ImageDraw) -> None:
    right, bottom = SIZE[0] - 16, SIZE[1] - 16
    draw.rectangle((16, 16, right, bottom), width=3)
    for row, text in enumerate(("PLANESCOPE SAMPLE", f"SPUR GEAR, {TEETH} TEETH")):
        top = bottom - 34 * (row + 1)
        draw.rectangle((right - 300, top, right, top + 34))
        draw.text((right - 288, top + 17), text, font=FONT, anchor="lm")


def main() -> None:
    image = Image.new("1", SIZE, 1)
    draw = ImageDraw.Draw(image)
    draw.ink = 0
    front_view(draw)
    section(image, draw)
    frame(draw)
    image.save(Path(__file__).parents[1] / "resources/samples/drawing.png", optimize=True)


if __name__ == "__main__":
    main()
