from io import BytesIO

import matplotlib.pyplot as plt
from PIL import Image

from tools.slide_figures import DPI, ROOM, for_slide, labels


def test_a_tall_figure_is_drawn_again_so_that_its_smallest_label_has_18_pixels():
    figure, panels = plt.subplots(3, figsize=(6, 8), layout="constrained")
    panels[0].set_title("Small", fontsize=7)
    width, height = Image.open(BytesIO(for_slide(figure))).size
    zoom = min(ROOM[0] / width, ROOM[1] / height)
    assert min(text.get_fontsize() for text in labels(figure)) / 72 * DPI * zoom >= 18


def test_a_figure_that_suits_a_slide_is_drawn_once():
    assert for_slide(plt.subplots(figsize=(6, 3.6))[0]) is None
