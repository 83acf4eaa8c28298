"""Addresses that a teacher may have handed out before a page was split still lead to their sections."""

import pytest

from tests.book.pages import built

# The headings, labels and exercises that each page had when it was whole.
OLD_ANCHORS = {
    "book/foundations/selection": """
        choosing-the-terms type-3-tests backward-selection backward-loop the-loop-itself forward-selection
        forward-loop does-the-choice-matter force-and-bar forcing-and-barring random-year-interactions
        choosing-one-by-aic pseudo-likelihood-aic where-it-breaks-aic-for-presence
        ex-selection-read ex-selection-size ex-selection-bar ex-selection-pseudo
    """,
    "book/practice/other-models": """
        other-models smooth-covariates a-curved-effect random-intercepts boats-that-come-and-go
        where-it-breaks-better-boats area-weights areas-of-unequal-size other-families three-other-families
        four-models-of-one-survey choosing-among-them bootstrap limits-without-a-formula when-replicates-fail
        cluster-bootstrap sets-that-come-in-clusters spatial-models when-to-move-to-a-spatial-model
        ex-other-models-weights ex-other-models-gamma ex-other-models-hurdle ex-other-models-rare
    """,
    "book/practice/does-it-work": "selection-and-coverage many-cores more-replicates-more-cores",
    "book/reference/running": """
        all-notebooks own-computer building-the-site stored-output publishing pinned-versions versions tests
        what-has-not-been-run
    """,
}


@pytest.mark.parametrize("page", OLD_ANCHORS)
def test_an_old_address_leads_to_its_section(tab, page):
    tab.context.unroute_all()
    tab.context.set_offline(True)
    network = tab.context.new_cdp_session(tab)
    network.send("Network.enable")
    network.send("Network.setBlockedURLs", {"urls": ["*/_static/*", "*/_images/*"]})  # slow, and not needed
    for anchor in OLD_ANCHORS[page].split():
        tab.goto("about:blank")  # or only the anchor would change, and the page would not be opened again
        tab.goto(f"{built(page).as_uri()}#{anchor}", wait_until="commit")
        tab.wait_for_selector(f"#{anchor}:target", state="attached")


@pytest.mark.parametrize(
    ("old", "page", "new"),
    [
        ("the-data", "book/papers/texas", "the-rows"),
        ("how-close-we-came", "book/replication/texas-notes", "what-still-differs"),
    ],
)
def test_a_renamed_section_is_found_under_its_old_name(tab, old, page, new):
    tab.goto(f"{built('book/papers/texas').as_uri()}#{old}", wait_until="commit")
    tab.wait_for_url(f"{built(page).as_uri()}#{new}")
    tab.wait_for_selector(f"#{new}:target", state="attached")


def test_the_back_button_is_not_caught_by_the_old_page(tab):
    start = built("book/reference/running").as_uri()
    tab.goto(start)
    tab.goto(built("book/practice/other-models").as_uri() + "#bootstrap", wait_until="commit")
    tab.wait_for_url(built("book/practice/bootstrap").as_uri() + "#bootstrap")
    tab.go_back()
    assert tab.url == start
