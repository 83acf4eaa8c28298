"""Several panels as one picture, for the pages that are written without the book's build."""

import base64
import io
import math
from collections.abc import Callable, Sequence

import matplotlib
from matplotlib.figure import Figure

from cpuelib import plot


def image(panels: Sequence[Callable[..., object]], columns: int = 2, height: float = 2.9) -> str:
    """Call each panel with an `ax` of its own, and return the picture as a data address."""
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    png = io.BytesIO()
    with matplotlib.rc_context():
        plot.theme()
        figure = Figure(figsize=(8, height * rows), layout="constrained")
        for place, draw in enumerate(panels, start=1):
            draw(ax=figure.add_subplot(rows, columns, place))
        figure.savefig(png, format="png", dpi=130, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
