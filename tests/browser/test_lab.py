"""Run a chapter in a live JupyterLab, opened as `make lab` and Binder open it."""

import json
import os
import secrets
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

from cpuelib import explore, papers
from tests.explore.reading import assert_shows, with_values
from tools import lab

PAGE, SERIES = lab.BOOK / "papers" / "atlantic.md", "atlantic-research"
PATIENCE = 240_000  # milliseconds
WATCH_PROGRESS = """() => new MutationObserver(
    () => (window.sawProgress ||= Boolean(document.querySelector(".jp-OutputArea progress")))
).observe(document.body, { childList: true, subtree: true })"""


@pytest.fixture
def address(browser, tmp_path):
    """The address of the chapter, on a server of our own that shares no settings with the user's."""
    notebook = tmp_path / lab.notebook_path(PAGE)
    notebook.parent.mkdir(parents=True)
    nbformat.write(lab.lab_notebook(PAGE), notebook)
    settings = tmp_path / "CONFIG" / "labconfig" / "default_setting_overrides.json"
    settings.parent.mkdir(parents=True)
    # Every cell is drawn, and not only those in view.
    settings.write_text(json.dumps({"@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"}}))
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
            yield f"http://127.0.0.1:{port}/lab/tree/{lab.notebook_path(PAGE).as_posix()}?token={token}"
        finally:
            server.terminate()
            try:
                server.wait(30)
            except subprocess.TimeoutExpired:  # it sometimes hangs after stopping its kernel
                server.kill()


def test_a_chapter_runs_and_its_explorer_moves(tab, address):
    tab.set_default_timeout(PATIENCE)
    tab.goto(address)
    tab.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    expect(tab.get_by_text("cells hidden").or_(tab.get_by_text("cell hidden")).first).to_be_visible()
    tab.evaluate(WATCH_PROGRESS)
    assert tab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    assert tab.evaluate("window.sawProgress")
    prose = tab.locator(".jp-MarkdownCell .myst")
    expect(prose.filter(has_text='f"{')).to_have_count(0, timeout=60_000)  # the quoted numbers are filled in
    leftovers = tab.locator(".jp-OutputArea :is([data-mime-type$='stderr'], label:has(progress))")
    assert leftovers.all_inner_texts() == []

    recipe = papers.recipe(SERIES)
    survey = recipe.prepare(warn=False)
    calls = tab.locator(".jp-CodeCell", has_text=f'explore.paper("{SERIES}"')
    explorer = calls.locator(".cpue-explorer.widget-vbox")
    view, slider = explorer.locator(".cpue-view"), explorer.locator(".widget-slider", has_text="Minimum gain")
    start = view.inner_text()
    assert_shows(view.inner_html(), survey.standardize(recipe.selection, recipe.year_interaction))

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
    assert_shows(view.inner_html(), survey.standardize(rules, recipe.year_interaction))

    explorer.get_by_role("button", name="Back to the paper's choice").click()
    expect(view).to_have_text(start, use_inner_text=True, timeout=30_000)
