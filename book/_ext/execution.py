"""Set up the kernels that run the pages, and record how long each page took."""

import json
import os
import sys
from functools import partial
from pathlib import Path

from docutils import nodes
from myst_nb.core.execute import inline
from myst_nb.ext.eval import EvalRoleAny
from myst_nb.sphinx_ import NbMetadataCollector
from sphinx.application import Sphinx
from traitlets.config import Config

from tools.notebooks import KERNEL_OPTIONS, allow_windows_event_loop


class _Eval(EvalRoleAny):
    """After a cell that ends in a semicolon, IPython shows no value unless it is told to."""

    text: str

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        self.text = f"display({self.text})"
        return super().run()


def _write_timings(app: Sphinx, error: Exception | None) -> None:
    pages = NbMetadataCollector.get_doc_data(app.env)
    seconds = {
        name: round(page["exec_data"]["runtime"], 1) for name, page in pages.items() if "exec_data" in page
    }
    Path(app.outdir).with_name("timings.json").write_text(json.dumps(seconds, indent=1), encoding="utf-8")


def _run_pages_side_by_side(app: Sphinx) -> None:
    """Jupyter Book has no option for Sphinx's -j. Its workers are forks, which are safe on Linux alone."""
    if sys.platform == "linux":
        app.parallel = min(len(os.sched_getaffinity(0)), 4)
        # These keep no state while pages are read, but do not say so.
        for name in ("sphinx_multitoc_numbering", "sphinx-mathjax-offline", "sphinx_jupyterbook_latex"):
            if name in app.extensions:
                app.extensions[name].parallel_read_safe = True


def setup(app: Sphinx) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # threads slow the small matrices of these models
    allow_windows_event_loop()
    # MyST-NB has no setting that reaches its notebook client, so the client's defaults are set here.
    inline.ModifiedNotebookClient = partial(
        inline.ModifiedNotebookClient,
        config=Config(KernelManager={"transport_encryption": "auto"}),
        extra_arguments=KERNEL_OPTIONS,
        coalesce_streams=True,  # MyST-NB's own merging adds a blank line where a busy kernel split a print
    )
    app.add_role("eval", _Eval(), override=True)
    app.connect("builder-inited", _run_pages_side_by_side)
    app.connect("build-finished", _write_timings)
