"""Send a reader on, if the address names a section that has moved to another page."""

import json
from typing import Any

from sphinx.application import Sphinx

# For each page, the pages that its sections went to, and the anchors that went with them.
MOVED = {
    "book/foundations/selection": {
        "book/foundations/random-years": [
            "random-year-interactions",
            "choosing-one-by-aic",
            "pseudo-likelihood-aic",
            "where-it-breaks-aic-for-presence",
            "ex-selection-pseudo",
        ],
    },
    "book/practice/other-models": {
        "book/practice/families": [
            "other-families",
            "three-other-families",
            "four-models-of-one-survey",
            "choosing-among-them",
            "ex-other-models-gamma",
            "ex-other-models-hurdle",
        ],
        "book/practice/bootstrap": [
            "bootstrap",
            "limits-without-a-formula",
            "when-replicates-fail",
            "cluster-bootstrap",
            "sets-that-come-in-clusters",
            "ex-other-models-rare",
        ],
    },
    "book/practice/does-it-work": {
        "book/reference/running": ["many-cores", "more-replicates-more-cores"],
    },
    "book/reference/running": {
        "book/reference/building": [
            "building-the-site",
            "stored-output",
            "publishing",
            "pinned-versions",
            "versions",
            "tests",
            "what-has-not-been-run",
        ],
    },
}


def _forward_anchors(app: Sphinx, page: str, *_: Any) -> None:
    """A server never sees an anchor, so a script on the old page has to do this."""
    for new_page, anchors in MOVED.get(page, {}).items():
        address = json.dumps(app.builder.get_relative_uri(page, new_page))
        has_moved = f"{json.dumps(anchors)}.includes(location.hash.slice(1))"
        app.add_js_file(None, body=f"if ({has_moved}) location.replace({address} + location.hash);")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _forward_anchors)
