"""Run a chapter in a live JupyterLab, from the download and with the settings that readers get."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from base64 import b64decode
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from cpuelib import explore, papers
from tests.book.pages import built
from tests.explore.reading import assert_shows, view_of, with_values
from tools.editions import place
from tools.notebooks import ROOT

NOTEBOOK, SERIES = place(ROOT / "book/papers/atlantic.md", "workbook"), "atlantic-research"
PATIENCE = 240_000  # milliseconds
# Jupyter draws only the cells near the screen, so the others are read from its model.
CELLS = "jupyterapp.shell.currentWidget.content.model.toJSON().cells"
SHOW = "number => jupyterapp.shell.currentWidget.content.scrollToItem(number, 'start')"


@pytest.fixture
def address(browser, tmp_path):
    """The address of the chapter, on a server of our own that shares no settings with the user's."""
    with ZipFile(built("index").with_name("cpue-notebooks.zip")) as bundle:
        bundle.extractall(tmp_path)
    folders = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    token = secrets.token_hex()
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        f"--IdentityProvider.token={token}",
        "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | folders) as server:
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while not list((tmp_path / "RUNTIME").glob("jpserver-*-open.html")):
                assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
                time.sleep(0.2)
            port = json.loads(next((tmp_path / "RUNTIME").glob("jpserver-*.json")).read_text())["port"]
            yield f"http://127.0.0.1:{port}/lab/tree/cpue-notebooks/{NOTEBOOK}?token={token}"
        finally:
            server.terminate()
            try:
                server.wait(30)
            except subprocess.TimeoutExpired:  # it sometimes hangs after stopping its kernel
                server.kill()


def show_cell(tab, words):
    """Scroll to the first cell that holds these words."""
    tab.evaluate(SHOW, next(i for i, cell in enumerate(tab.evaluate(CELLS)) if words in cell["source"]))


def test_a_chapter_runs_checks_an_answer_and_moves_its_explorer(tab, address):
    tab.set_default_timeout(PATIENCE)
    tab.goto(address)
    tab.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    assert tab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = tab.evaluate(CELLS)
    assert [cell for cell in cells if cell["cell_type"] == "markdown" and 'f"{' in cell["source"]] == []
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output["output_type"] == "error"] == []
    warned = [cell for cell in cells if any(each.get("name") == "stderr" for each in cell.get("outputs", []))]
    assert [cell["source"] for cell in warned if "warns" not in cell["metadata"].get("tags", [])] == []

    key = next(cell["source"] for cell in cells if "display_quiz" in cell["source"])
    question = json.loads(b64decode(re.search(r'b64decode\("(.+?)"', key)[1]))[0]
    show_cell(tab, key)
    quiz = tab.locator(".jp-OutputArea .Quiz").first
    for answer in question["answers"][:2]:
        quiz.locator("input").fill(f"{sum(answer['range']) / 2:.6g}")
        quiz.locator("input").press("Enter")
        expect(quiz).to_contain_text("Right." if answer["correct"] else "Not yet.")

    show_cell(tab, f'explore.paper("{SERIES}"')
    recipe = papers.recipe(SERIES)
    survey = recipe.prepare(warn=False)
    calls = tab.locator(".jp-CodeCell", has_text=f'explore.paper("{SERIES}"')
    explorer = calls.locator(".cpue-explorer.widget-vbox")
    view, slider = explorer.locator(".cpue-view"), explorer.locator(".widget-slider", has_text="Minimum gain")
    start = view.inner_text()
    assert_shows(view_of(explorer), survey.standardize(recipe.selection, recipe.year_interaction))

    # Step up to the first stop beyond the gain on which season hangs.
    edge = (
        explore.breakpoints(survey, recipe.selection)
        .set_index(["part", "term"])
        .min_gain["presence", "season"]
    )
    readout = slider.locator(".widget-readout")
    while (min_gain := float(readout.inner_text().rstrip("%"))) <= edge:
        before = readout.inner_text()
        slider.locator(".noUi-handle").press("ArrowRight")
        expect(readout).not_to_have_text(before)
    expect(view.locator("[data-part=presence] .cpue-out b", has_text="season")).to_be_visible(timeout=30_000)
    rules = with_values(recipe.selection, survey.parts, {"min_gain": min_gain})
    assert_shows(view_of(explorer), survey.standardize(rules, recipe.year_interaction))

    explorer.get_by_role("button", name="Back to the paper's choice").click()
    expect(view).to_have_text(start, use_inner_text=True, timeout=30_000)
