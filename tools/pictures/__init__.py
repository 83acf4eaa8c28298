"""The book's drawings and maps. They are drawn when a page or a notebook is made, and never stored."""

import re
from collections.abc import Callable
from functools import cache, partial
from io import BytesIO
from typing import NamedTuple

import matplotlib.style
from matplotlib.figure import Figure

from tools.pictures import gear, maps, path, sharks
from tools.pictures.canvas import DARK, LIGHT, TEXT, Palette
from tools.slide_figures import compact, for_slide

_OUTLINE = re.compile(r'(?<= d=")[^"]+')  # the steps of a path in an SVG file


class Picture(NamedTuple):
    draw: Callable[[Palette], Figure]
    alt: str


PICTURES = {
    "longline": Picture(
        gear.longline,
        "A bottom longline from the side. A main line lies weighted on the sea floor between two buoys. "
        "Short branch lines carry baited hooks, and a shark has taken one.",
    ),
    "gillnet": Picture(
        gear.gillnet,
        "A gillnet from the side. A wall of netting hangs between a line of floats and a weighted line, in "
        "panels of growing mesh size. A small shark is held in one panel.",
    ),
    "sharks": Picture(
        partial(sharks.plate, ["blacknose", "blacktip", "sandbar"]),
        "Three sharks to one scale: a blacknose of 1.3 m with a dark smudge on its snout, a blacktip of "
        "1.5 m with black fin tips, and a sandbar of 2 m with a very tall first dorsal fin.",
    ),
    "blacknose": Picture(
        partial(sharks.plate, ["blacknose"]),
        "A slender, yellowish grey shark with small fins and a dark smudge on the tip of its snout.",
    ),
    "blacktip": Picture(
        partial(sharks.plate, ["blacktip"]),
        "A stout grey shark with a pointed snout, a pale band on its flank, black fin tips and a plain "
        "anal fin.",
    ),
    "sandbar": Picture(
        partial(sharks.plate, ["sandbar"]),
        "A heavy, brownish grey shark with a short snout and a very tall first dorsal fin, set far forward.",
    ),
    "sets-to-index": Picture(
        path.sets_to_index,
        "A flow chart. All the sets go to a presence model, and those with a catch to a positive model. Each "
        "predicts a standard set in every year. The two predictions are multiplied to give the index.",
    ),
    "map-regions": Picture(
        maps.regions,
        "A map of the south-eastern United States. Four studies lie along the Gulf of Mexico, in Texas, "
        "Mississippi, Alabama and north-west Florida. The fifth is off the Atlantic coast.",
    ),
    "map-alabama": Picture(
        maps.alabama,
        "A map of Mobile Bay, Mississippi Sound and the open Gulf. A dashed line at 30.2 degrees north runs "
        "just south of the barrier islands.",
    ),
    "map-mississippi": Picture(
        maps.mississippi,
        "A map of Mississippi Sound from St. Louis Bay to Petit Bois Island, with Cat, Ship, Deer, Horn "
        "and Round Islands between.",
    ),
    "map-florida": Picture(
        maps.florida,
        "A map of north-west Florida. From west to east lie St. Andrew Bay, Crooked Island Sound, St. Joseph "
        "Bay, Indian Pass and Apalachicola Bay.",
    ),
    "map-atlantic": Picture(
        maps.atlantic,
        "A map of the Atlantic coast from North Carolina to Florida. The Gulf is marked as left out.",
    ),
    "map-texas": Picture(
        maps.texas,
        "A map of the Texas coast, with its bays behind barrier islands, from Sabine Lake in the north-east "
        "to the Laguna Madre in the south.",
    ),
}


@cache
def render(name: str, format: str, dark: bool = False) -> bytes:
    """A picture as "svg" with no background, or as a compact "png" on white."""
    if name not in PICTURES:
        raise ValueError(f"There is no picture {name!r}. The pictures are {', '.join(PICTURES)}.")
    palette, file = DARK if dark else LIGHT, BytesIO()
    with matplotlib.style.context(["default", style(palette)]):
        figure = PICTURES[name].draw(palette)
        if format == "svg":
            figure.savefig(file, format="svg", facecolor="none", metadata={"Date": None})
            return _OUTLINE.sub(_shorten, file.getvalue().decode()).encode()
        figure.savefig(file, format="png", dpi=125, facecolor=palette.paper)
    return compact(file.getvalue())


@cache
def render_for_slide(name: str) -> bytes | None:
    """None if the picture suits a slide as it is."""
    with matplotlib.style.context(["default", style(LIGHT)]):
        return for_slide(PICTURES[name].draw(LIGHT))


def _shorten(outline: re.Match[str]) -> str:
    """Matplotlib writes places to a millionth of a point. A tenth is finer than a screen shows."""
    rounded = re.sub(r"\d+\.\d+", lambda number: f"{round(float(number[0]), 1):g}", outline[0])
    return re.sub(r"\s*([A-Za-z])\s*", r"\1", rounded)


def style(palette: Palette) -> dict[str, object]:
    inked = dict.fromkeys(["text.color", "axes.edgecolor", "xtick.color", "ytick.color"], palette.ink)
    return {**inked, "font.size": TEXT, "svg.hashsalt": "pictures"}
