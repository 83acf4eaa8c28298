"""Draw a figure again in the shape of a slide, if its labels would be too small there.

The kernels that run the pages load this as an extension, so the second drawing comes from the same cell.
"""

from base64 import b64encode
from io import BytesIO
from typing import Any

from IPython.core import pylabtools
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

KEY = "slide"  # in an image's metadata
ROOM = (870, 590)  # pixels, as in slides.css
SMALLEST_POINTS, SMALLEST_PIXELS = 10, 18
DPI = 200
# The largest figure, in inches, whose smallest labels are legible. A little is kept back for its margins.
WIDTH, HEIGHT = (0.97 * pixels / SMALLEST_PIXELS * SMALLEST_POINTS / 72 for pixels in ROOM)


def labels(figure: Figure) -> list[Text]:
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


def compact(png: bytes) -> bytes:
    """A palette makes the file a third of the size, and no date or version is saved in it."""
    file = BytesIO()
    image = Image.open(BytesIO(png)).convert("RGB")
    image.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(file, "png")
    return file.getvalue()


def for_slide(figure: Figure) -> bytes | None:
    """None if the figure suits a slide as it is. Otherwise it is reshaped, and is of no more use."""
    width, height = figure.get_size_inches()
    small = [text for text in labels(figure) if round(float(text.get_fontsize()), 1) < SMALLEST_POINTS]
    if width <= WIDTH and height <= HEIGHT and not small:
        return None
    for text in small:
        text.set_fontsize(SMALLEST_POINTS)
    if figure.get_layout_engine() is None:  # a drawing keeps its proportions
        shrink = min(WIDTH / width, HEIGHT / height)
        figure.set_size_inches(shrink * width, shrink * height)
    else:
        figure.set_size_inches(WIDTH, min(height, HEIGHT))
    png = BytesIO()
    figure.savefig(png, format="png", dpi=DPI, facecolor="white")
    return compact(png.getvalue())


def load_ipython_extension(shell: Any) -> None:
    for_page = pylabtools.retina_figure

    def for_both(fig: Any, base64: Any = False, **kwargs: Any) -> Any:
        drawn = for_page(fig, base64, **kwargs)
        if drawn and (slide := for_slide(fig)):
            drawn[1][KEY] = b64encode(slide).decode()
        return drawn

    pylabtools.retina_figure = for_both
