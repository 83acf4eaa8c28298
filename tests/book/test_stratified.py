"""What the dogfish survey's page says in words, checked on its own variables."""

import matplotlib.pyplot as plt
import pytest
from numpy.testing import assert_allclose

from tests.book.pages import code_cells

pytestmark = pytest.mark.filterwarnings("ignore::cpuelib.CpueWarning")


@pytest.fixture(scope="module")
def page(shared):
    names = {}
    with pytest.MonkeyPatch.context() as patch, plt.rc_context():
        patch.setenv("CPUELIB_DATA", str(shared / "data"))
        for cell in code_cells("book/real/stratified"):
            exec(cell.replace("gamma, 1000,", "gamma, 200,"), names)
            plt.close("all")
    return names


def test_the_page_matches_the_published_index_once_three_repeats_are_dropped(page):
    assert len(page["matched"]) == 41 and len(page["differs"]) == 1
    assert len(page["rows"]) - len(page["tows"]) == 3
    assert_allclose(page["matched"]["index"], page["matched"].biomass, rtol=1e-5)
    assert_allclose(page["matched"].cv, page["matched"].re, rtol=0.07)


def test_the_gamma_is_the_stratified_mean_and_one_tow_parts_the_lognormal_from_it(page):
    ratios = page["ratios"]
    assert_allclose(ratios["Delta-gamma"], 1, rtol=1e-4)
    assert list(ratios.index[ratios["Delta-lognormal"] < 0.1]) == [2004, 2019]
    assert set(page["largest_share"].nlargest(2).index) == {2004, 2019}


def test_the_bootstrap_sees_the_doubt_that_the_model_misses(page):
    leaps = page["cvs"].loc[[2004, 2019]]
    assert_allclose(leaps.Bootstrap, leaps.Formula, rtol=0.2)
    assert (leaps.Model < 0.65 * leaps.Formula).all()
