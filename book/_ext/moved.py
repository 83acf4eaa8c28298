"""Send a reader on, if the address names a section that has moved or been renamed."""

import json
from typing import Any

from sphinx.application import Sphinx

# For each page, the places that its sections went to, and their old anchors. A place that names no anchor
# has kept the old one.
MOVED = {
    "book/papers/alabama": {
        "book/papers/alabama#the-rows": ["the-data"],
        "book/papers/alabama#choosing-the-terms": [
            "the-paper-s-analysis",
            "step-1-choose-the-terms-for-presence",
            "step-3-choose-the-terms-for-the-positive-sets",
        ],
        "book/papers/alabama#check-the-fits": ["step-4-check-the-models"],
        "book/papers/alabama#predict-a-standard-set": ["step-5-predict-a-standard-set", "step-6-multiply"],
        "book/replication/alabama-notes": ["ex-alabama-df"],
        "book/replication/alabama-notes#what-the-degrees-of-freedom-imply": [
            "step-2-ask-what-the-model-was-fitted-to"
        ],
        "book/replication/alabama-notes#what-still-differs": ["how-close-we-came"],
    },
    "book/papers/mississippi": {
        "book/papers/mississippi#the-rows": ["the-data"],
        "book/papers/mississippi#the-nominal-index": ["why-the-nominal-index-may-mislead"],
        "book/papers/mississippi#choosing-the-terms": ["the-paper-s-analysis"],
        "book/papers/mississippi#the-two-fits-and-the-index": ["checking-the-models", "the-index"],
        "book/replication/mississippi-notes": ["ex-mississippi-df"],
        "book/replication/mississippi-notes#mississippi-stages": ["young-sharks-and-old"],
        "book/replication/mississippi-notes#what-still-differs": ["how-close-we-came"],
    },
    "book/papers/florida": {
        "book/papers/florida#the-rows": ["the-data"],
        "book/papers/florida#the-nominal-index": ["how-little-there-is-to-go-on"],
        "book/papers/florida#choosing-the-terms": ["the-paper-s-analysis", "juvenile-blacknose-just-enough"],
        "book/papers/florida#the-cvs-count-the-positive-sets": ["with-presence-put-back"],
        "book/replication/florida-notes": ["how-close-we-came"],
    },
    "book/papers/atlantic": {
        "book/papers/atlantic#the-rows": ["the-data"],
        "book/papers/atlantic#choosing-the-terms": ["the-paper-s-analysis", "choose-the-terms"],
        "book/papers/atlantic#the-two-fits-and-the-index": ["check-the-fit", "make-the-index"],
        "book/papers/atlantic#what-sas-did-differently": ["try-a-random-interaction"],
        "book/replication/atlantic-notes": ["how-close-we-came", "ex-atlantic-heading"],
    },
    "book/papers/texas": {
        "book/papers/texas#the-rows": ["the-data"],
        "book/papers/texas#choosing-the-terms": ["the-paper-s-analysis", "choose-the-terms"],
        "book/papers/texas#the-two-fits-and-the-index": ["check-the-fit", "make-the-index"],
        "book/papers/texas#what-sas-did-differently": ["try-a-random-interaction"],
        "book/replication/texas-notes": ["ex-texas-cv"],
        "book/replication/texas-notes#how-we-read-the-paper": ["what-the-paper-concludes"],
        "book/replication/texas-notes#what-still-differs": ["how-close-we-came"],
    },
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
    "book/real/dogfish": {
        "book/real/stratified#what-would-a-model-add": ["ex-dogfish-stratified"],
        "book/real/stratified#does-it-match": ["ex-dogfish-repeats"],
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
        "book/reference/running#the-workbook": ["how-the-notebooks-differ"],
    },
    "book/reference/teaching": {
        "book/reference/teaching#week-2-a-real-survey-and-the-first-two-papers": [
            "week-2-the-first-two-papers"
        ],
        "book/reference/teaching#week-6-more-real-surveys": ["week-6-real-surveys"],
    },
    "book/reference/writing": {"book/reference/writing#exercises": ["exercises-and-hints"]},
}


def destinations(page: str) -> dict[str, tuple[str, str]]:
    """For each anchor that has left this page, the page and the anchor that now stand for it."""
    found: dict[str, tuple[str, str]] = {}
    for place, old_anchors in MOVED.get(page, {}).items():
        new_page, _, new_anchor = place.partition("#")
        found |= {old: (new_page, new_anchor or old) for old in old_anchors}
    return found


def _forward_anchors(app: Sphinx, page: str, *_: Any) -> None:
    """A server never sees an anchor, so a script on the old page has to do this."""
    addresses = {
        f"#{old}": f"{app.builder.get_relative_uri(page, new_page)}#{new}"
        for old, (new_page, new) in destinations(page).items()
    }
    if addresses:
        script = f"const to = {json.dumps(addresses)}[location.hash]; if (to) location.replace(to);"
        app.add_js_file(None, body=f"{{ {script} }}")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _forward_anchors)
