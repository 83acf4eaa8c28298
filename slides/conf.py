"""Sphinx's settings for the slide decks. book/reference/slides.md says how to edit and build them."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

project = "CPUE Standardization"
extensions = ["myst_parser", "sphinx_revealjs", "book._ext.book_figure"]
root_doc = "week-1"
exclude_patterns = [".*"]
myst_enable_extensions = ["colon_fence", "dollarmath"]
html_copy_source = False
mathjax_path = "../../_static/mathjax/tex-svg.js"  # the book's own copy, which works offline

revealjs_html_theme = "revealjs-simple"
revealjs_style_theme = "white"
revealjs_static_path = ["_static"]
revealjs_css_files = ["slides.css"]
revealjs_script_plugins = [
    {"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"},
    {"name": "RevealZoom", "src": "revealjs/plugin/zoom/zoom.js"},
]
revealjs_script_conf = {
    "width": 1280,
    "height": 720,
    "margin": 0.02,  # any more would shrink a figure's labels below 18 px
    "center": False,
    "hash": True,
    "slideNumber": "c/t",
    "transition": "none",
    "pdfSeparateFragments": False,  # a question prints with its answer
    "scrollActivationWidth": 0,  # a narrow window keeps its slides, as the speaker's previews must
}

# The line at the foot of a figure's slide, for each value of {book-figure}'s option :data:.
_SHORELINE = "The shoreline is from GSHHG, by Wessel and Smith (LGPL-3.0-or-later)."
_COD = "Real data: the Alaska Department of Fish and Game's trawl survey, published by NOAA's AFSC (2021)."
_DOGFISH = "Real data: Fisheries and Oceans Canada's trawl survey, published with the R package sdmTMB."
slide_credits = {
    "simulated": "Simulated data, not a real survey.",
    "reconstructed": "Reconstructed sets, not real records. Their match to the paper is no evidence.",
    "printed": "Worked out from printed numbers alone, with no reconstructed sets.",
    "example": "A made-up example.",
    "drawing": "A drawing from the book.",
    "map": _SHORELINE,
    "texas-longline": "Real data: the longline records of Swift and Portnoy (2021).",
    "texas-totals": "Real data: Texas Parks and Wildlife's survey, summed by Torres Ceron et al. (2023).",
    "cod": _COD,
    "cod-map": f"{_COD} {_SHORELINE}",
    "stratified": "Real data: Fisheries and Oceans Canada's trawl surveys, from its dogfish assessment.",
    "dogfish": _DOGFISH,
    "dogfish-map": f"{_DOGFISH} {_SHORELINE}",
}
slide_credits["texas-longline-map"] = f"{slide_credits['texas-longline']} {_SHORELINE}"
