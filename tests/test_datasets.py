"""The loader, against a server on this machine that holds a file of our own."""

import dataclasses
import hashlib
import http.server
import threading
from pathlib import Path

import pytest

from cpuelib import datasets
from cpuelib.errors import DataError
from tools import fetch

CONTENT = (Path(__file__).parent / "read/files/survey.rda").read_bytes()
PINNED = "/pbs-assess/sdmTMB/d80470a2311333d3c77a284bb3eccd7c1530ac23/data/dogfish.rda"


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.send_response(200 if self.server.content else 404)
        self.end_headers()
        self.wfile.write(self.server.content)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """Every test is pointed at this server, so that none can reach the public address."""
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.content = [], CONTENT
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(datasets, "_HOST", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(datasets.pooch, "os_cache", lambda project: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("CPUELIB_DATA", raising=False)
        yield server
        server.shutdown()


@pytest.fixture
def ours(monkeypatch):
    source = dataclasses.replace(datasets._SOURCES["dogfish"], sha256=hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setitem(datasets._SOURCES, "dogfish", source)


def test_the_pinned_file_is_fetched_once_and_credited(server, ours, capsys):
    assert len(datasets.load("dogfish")) == 120
    assert "Fisheries and Oceans Canada" in capsys.readouterr().out
    assert "sdmTMB" in datasets.load("dogfish", quiet=True).attrs["credit"]
    assert capsys.readouterr().out == ""
    assert server.asked == [PINNED]


def test_a_download_with_another_hash_is_not_kept(tmp_path):
    with pytest.raises(DataError, match="not the expected file"):
        datasets.load("dogfish")
    assert list((tmp_path / "cache").iterdir()) == []


def test_a_failed_download_says_in_two_lines_how_to_work_offline(server, ours, monkeypatch, tmp_path):
    server.content = b""
    with pytest.raises(DataError, match=r"(?s)dogfish.rda \(HTTPError\).*beside your notebook") as caught:
        datasets.load("dogfish")
    assert len(caught.value._render_traceback_()) == 2
    monkeypatch.chdir(tmp_path)
    Path("dogfish.rda").write_bytes(CONTENT)
    assert len(datasets.load("dogfish")) == 120


def test_the_named_folder_comes_first_and_is_checked(server, ours, monkeypatch, tmp_path):
    monkeypatch.setenv("CPUELIB_DATA", str(tmp_path))
    (tmp_path / "dogfish.rda").write_bytes(CONTENT)
    assert len(datasets.load("dogfish")) == 120
    (tmp_path / "dogfish.rda").write_bytes(b"changed")
    with pytest.raises(DataError, match="expected SHA-256"):
        datasets.load("dogfish")
    assert server.asked == []
    assert (tmp_path / "dogfish.rda").read_bytes() == b"changed"


def test_make_fetch_goes_on_after_a_failure_and_keeps_what_it_got(server, ours, monkeypatch, capsys):
    monkeypatch.setattr(datasets, "NAMES", ("yellowtail", "dogfish"))
    assert fetch.main() == 1
    assert "yellowtail.rda" in capsys.readouterr().err
    monkeypatch.setattr(datasets, "NAMES", ("dogfish",))
    assert fetch.main() == 0
    assert server.asked.count(PINNED) == 1


def test_an_unknown_name_lists_the_surveys():
    with pytest.raises(DataError, match="Did you mean 'dogfish'.*'yellowtail'"):
        datasets.load("dogfsh")


def test_find_downloads_nothing_and_passes_over_a_damaged_copy_in_the_cache(server, ours, tmp_path):
    assert datasets.find("dogfish") is None
    assert server.asked == []
    datasets.load("dogfish")
    assert datasets.find("dogfish") == tmp_path / "cache/dogfish.rda"
    datasets.find("dogfish").write_bytes(b"damaged")
    assert datasets.find("dogfish") is None
    assert len(datasets.load("dogfish")) == 120


def test_make_fetch_asks_for_every_survey_at_its_pinned_commit(server):
    server.content = b""
    assert fetch.main() == 1
    longline = "/dgs108/TX_EFH/4df7f37cd2e8c91ade18771c14567ed6421417d7/Data"
    assessment = "/pbs-assess/dogfish-assess/6a31711a635747154bf9fb916f0019348242165f/data/raw"
    assert server.asked == [
        PINNED,
        "/pbs-assess/sdmTMB/d80470a2311333d3c77a284bb3eccd7c1530ac23/data/wcvi_grid.rda",
        f"{assessment}/survey-sets.rds",
        f"{assessment}/design-based-indices.rds",
        "/pfmc-assessments/indexwc/57b073b9bee3ce140b3c568e0ee22f66e70006a9/data/yellowtail.rda",
        "/afsc-assessments/GOA_Pacific_Cod_2021/8d0edcb22e5de9d8b32f90db715ef554ff7a57c3"
        "/State_survey/1988to2021pcodcatch.csv",
        f"{longline}/Set_Metadata.csv",
        f"{longline}/Elasmobranches.csv",
        "/masamifujiwara/GoM_Gillnet_NMDS/0409ad3d5f98de094dd5fd49227919569b02f12f/DATA_G.Rdata",
    ]


@pytest.mark.parametrize(
    ("name", "rows", "licence"),
    [
        ("dogfish", 1458, "GPL-3"),
        ("dogfish-grid", 2689, "GPL-3"),
        ("dogfish-surveys", 15024, "no licence stated"),
        ("dogfish-indices", 264, "no licence stated"),
        ("yellowtail", 7569, "MIT"),
        ("pacific-cod", 14823, "no licence stated"),
        ("texas-longline-sets", 200, "no licence stated"),
        ("texas-longline-animals", 157, "no licence stated"),
        ("texas-gillnet-totals", 600, "CC0"),
    ],
)
def test_the_real_files_have_the_pinned_hashes(shared, monkeypatch, name, rows, licence):
    monkeypatch.setenv("CPUELIB_DATA", str(shared / "data"))
    table = datasets.load(name)
    assert len(table) == rows
    assert licence in table.attrs["credit"]
