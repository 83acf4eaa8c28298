"""Read an explorer's view as a person would, and hold it to the library."""

from dataclasses import replace
from functools import cache

import numpy as np
from bs4 import BeautifulSoup


def with_values(selection, parts, values):
    """The rules by part, with the controls' `values`, such as {"alpha": 0.2, "positive_test": "F"}."""
    rules = selection if isinstance(selection, dict) else dict.fromkeys(parts, selection)

    def fields(part):
        named = {name.removeprefix(f"{part}_"): value for name, value in values.items()}
        own = named.keys() & {"alpha", "min_gain", "test"}
        lifted = {"force": (), "bar": ()} if values.get("overrides") == "lifted" else {}
        return lifted | {name: None if named[name] == "default" else named[name] for name in own}

    return {part: rule and replace(rule, **fields(part)) for part, rule in rules.items()}


def view_of(explorer):
    """The HTML above and below the controls of an explorer in a browser."""
    return "".join(
        explorer.locator(".cpue-watch, .cpue-view").evaluate_all("all => all.map(e => e.innerHTML)")
    )


@cache
def terms_shown(html):
    parts = BeautifulSoup(html, "html.parser").select(".cpue-part")
    return {part["data-part"]: {term.text for term in part.select(".cpue-in b")} for part in parts}


def assert_shows(html, result):
    assert terms_shown(html) == {name: set(part.terms) for name, part in result.parts.items()}
    view = BeautifulSoup(html, "html.parser")
    columns = [cell.text for cell in view.select("thead th")]
    rows = [[cell.text for cell in row.select("td")] for row in view.select("tbody tr")]
    assert columns[:5] == ["year", "index", "cv", "lcl", "ucl"]
    assert [row[0] for row in rows] == list(map(str, result.index["year"]))
    numbers = [[float(cell or "nan") for cell in row[1:]] for row in rows]
    np.testing.assert_allclose(numbers, result.index[columns[1:]], rtol=5.1e-4)  # four figures are shown

    # The chart's height is 100 at zero, and 0 at its highest label.
    top = max(float(label.text) for label in view.select("svg text[text-anchor=end]"))
    dots = view.select_one("path.cpue-now.cpue-dots")["d"].split("M")[1:]
    drawn = [top * (1 - float(dot.removesuffix("h0").split()[1]) / 100) for dot in dots]
    np.testing.assert_allclose(drawn, result.index["scaled"].dropna(), atol=top / 1000)
