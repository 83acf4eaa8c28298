"""Every way of saving one survey gives the same table, or a message that names the cause."""

import gzip
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cpuelib._read import limits
from cpuelib._read.file import read_sets
from cpuelib._sets.columns import clean_columns
from cpuelib.errors import CpueWarning, DataError

FILES = Path(__file__).parent / "files"
CLEAN = pd.read_csv(FILES / "survey.csv")
TEXT = (FILES / "survey.csv").read_text(encoding="utf-8")
EUROPEAN = TEXT.replace(",", ";").replace(".", ",")
HEADER, BODY = TEXT.split("\n", 1)


def assert_is_the_survey(sets, year="year"):
    """The columns that the models would see equal those of the clean file, read by pandas alone."""
    roles = {"catch": "sharks", "effort": ["hooks"], "factors": ["area"], "covariates": ["depth"]}
    table, _ = clean_columns(sets, year=year, **roles)
    assert table[year].tolist() == CLEAN.year.tolist()
    assert table.area.astype(object).fillna("").tolist() == CLEAN.area.fillna("").tolist()
    np.testing.assert_array_equal(table[["sharks", "hooks", "depth"]], CLEAN[["sharks", "hooks", "depth"]])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if pd.isna(cell) else cell for cell in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


ROWS = [list(CLEAN.columns), *CLEAN.assign(date=pd.to_datetime(CLEAN.date)).to_numpy().tolist()]
FORMS = {
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-be"),
    "windows lines": TEXT.replace("\n", "\r\n"),
    "old mac lines": TEXT.replace("\n", "\r"),
    "tabs": TEXT.replace(",", "\t"),
    "bars": TEXT.replace(",", "|"),
    "spaces": CLEAN.to_csv(index=False, sep=" ", na_rep="."),
    "semicolons": TEXT.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": CLEAN.to_csv(index=False, decimal=","),
    "sep line": "sep=;\n" + EUROPEAN,
    "title": "Shark survey\n\n" + TEXT,
    "title with commas": "Sharks, rays, skates, sawfish, chimaeras, and others, by set\nPrinted, 2015\n"
    + TEXT,
    "padded title": "Shark survey,,,,,\nYears:,2011,2014,,,\n,,,,,\n" + TEXT,
    "title over semicolons": "Haie, Rochen, 2011\n" + EUROPEAN,
    "empty rows": "\n\n" + TEXT.replace("\n2012", "\n\n,,,,,\n  \n2012") + "\n\n",
    "stray spaces": TEXT.replace(",", " , ").replace("\n", "\xa0\n"),
    "spaces round quotes": CLEAN.to_csv(index=False, quoting=1).replace(",", " , "),
    "upper case names": HEADER.upper() + "\n" + BODY,
    "NA": CLEAN.to_csv(index=False, na_rep="NA"),
    "SAS dots": CLEAN.to_csv(index=False, na_rep="."),
    "SAS dots and decimal commas": CLEAN.to_csv(index=False, na_rep=".", sep=";", decimal=","),
    "trailing delimiters": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "empty first column": "," + TEXT.replace("\n", "\n,"),
    "thousands": TEXT.replace(",1250,", ',"1,250",'),
    "european thousands": EUROPEAN.replace(";1250;", ";1.250;").replace(";1000;", ";1 000;"),
    "footnote": TEXT + "\nSource: our survey\n",
    "two encodings": TEXT[:2000].encode() + TEXT[2000:].encode("cp1252"),
    "gzip": gzip.compress(TEXT.encode()),
    "xlsx": workbook(Sets=ROWS),
    "untidy xlsx": workbook(
        Notes=[["About"], ["Depth is in m"]], Sets=[["Shark survey"], [], *ROWS[:9], [], *ROWS[9:]]
    ),
    "xlsx of text": workbook(Sets=[line.split(";") for line in EUROPEAN.splitlines()]),
    **{page: TEXT.encode(page) for page in ("cp1252", "cp1250")},
    **{
        name: (FILES / name).read_bytes()
        for name in (
            "write_csv.csv",
            "write_csv2.csv",
            "survey.rds",
            "survey.rda",
            "tibble.rds",
            "survey.sas7bdat",
        )
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(read, form):
    sets = read(FORMS[form], warn=False)
    assert_is_the_survey(sets)
    assert_is_the_survey(sets, year="date")


def test_a_clean_file_is_read_as_pandas_reads_it():
    pd.testing.assert_frame_equal(read_sets(FILES / "survey.csv"), CLEAN)


@pytest.mark.parametrize(
    ("form", "notice"),
    [
        ("cp1252", "Windows-1252"),
        ("thousands", "'hooks'.*thousands.*'1,250'"),
        ("footnote", "Source: our survey"),
    ],
)
def test_assumptions_are_announced(read, form, notice):
    with pytest.warns(CpueWarning, match=notice):
        read(FORMS[form])


def test_another_code_page_can_be_named(read):
    assert read("year,area\n2001,Залив\n".encode("cp1251"), encoding="cp1251").area[0] == "Залив"
    with pytest.raises(DataError, match="no encoding 'klingon'"):
        read(TEXT, encoding="klingon")


def test_r_columns_keep_their_meaning():
    sets = read_sets(FILES / "tibble.rds")
    assert list(sets.area.cat.categories) == ["South Pass", "North", "Baía"]
    np.testing.assert_allclose(sets.scaled, (CLEAN.depth - CLEAN.depth.mean()) / CLEAN.depth.std())
    assert_is_the_survey(sets, year="time")  # half past eleven on New Year's Eve, in Chicago


def test_several_tables_need_a_name(read):
    with pytest.raises(DataError, match="more than one data frame: 'sets', 'stations'"):
        read_sets(FILES / "several.rda")
    assert read_sets(FILES / "several.rda", table="stations").area.tolist() == ["North", "NA"]
    book = workbook(Old=ROWS[:20], New=ROWS)
    with pytest.raises(DataError, match="more than one sheet: 'Old', 'New'"):
        read(book)
    with pytest.raises(DataError, match="no sheet 'Neww'. Did you mean 'New'"):
        read(book, table="Neww")
    assert_is_the_survey(read(book, table="new"))


def test_a_level_called_none_is_a_level(read):
    assert read("year,bait\n2001,None\n2002,squid\n").bait.tolist() == ["None", "squid"]


def test_a_level_called_na_is_noticed_and_can_be_kept(read):
    text = "year,ocean,catch\n2001,NA,NA\n2002,SA,1\n"
    with pytest.warns(CpueWarning, match="'ocean'.*'NA' was read as missing"):
        assert read(text).ocean.isna().tolist() == [True, False]
    kept = read(text, keep="NA")
    assert kept.ocean.tolist() == ["NA", "SA"]
    assert kept.catch.isna().tolist() == [True, False]


def test_codes_that_look_like_numbers_stay_apart(read):
    sets = read("station,zone,catch\n007,1.1,1\n7,1.10,2\n")
    assert sets.station.tolist() == ["007", "7"]
    assert sets.zone.tolist() == ["1.1", "1.10"]


def test_declared_codes_are_missing(read):
    sets = read("year,catch,area\n2001,-99.0,?\n2002,-99,a\n2003,4,b\n", missing=[-99, "?"])
    assert sets.catch.isna().tolist() == [True, True, False]
    assert sets.area.isna().tolist() == [True, False, False]


def test_an_ambiguous_mark_is_never_guessed(read):
    with pytest.raises(DataError, match=r"'hooks' has '1.250' in row 3.*--decimal"):
        read("year;hooks\n2001;800\n2002;1.250\n")
    with pytest.raises(DataError, match="'soak' has '1.250'"):
        read('year,gears,soak\n2001,"1,2",1.250\n')
    assert read("year;hooks\n2001;800\n2002;1.250\n", decimal=".").hooks[1] == 1.25
    assert read("year;hooks\n2001;800\n2002;1.250\n", decimal=",", warn=False).hooks[1] == 1250
    assert read("year;hooks\n2001;800\n2002;1,250\n").hooks[1] == "1,250"
    assert read("year;hooks\n2001;800\n2002;1,250\n", decimal=",").hooks[1] == 1.25
    assert read("year;soak\n2001;1,5\n2002;2.5\n").soak.tolist() == ["1,5", "2.5"]


def test_a_comment_may_span_lines(read):
    assert read('year,note,catch\n2001,"torn,\nmended",1\n2002,,2\n').catch.tolist() == [1, 2]


def test_repeated_names_are_not_renamed(read):
    assert list(read("year,catch,catch\n2001,1,2\n").columns) == ["year", "catch", "catch"]


def archive(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr(name, content)
    return stream.getvalue()


REFUSED = {
    "It is empty": b" \n",
    "no rows below the header": HEADER,
    "no header": "2001,1,2\n2002,3,4\n",
    "Row 3 has 4 fields.*row 1 has 3": "year,soak,catch\n2001,1,2\n2001,1,5,\n2002,1,2\n2002,1,2\n",
    "Row 2 has 4 fields": "year,soak,catch\n2001,1,5,2\n2002,1,5,2\n",
    "Row 121 has 3 fields": TEXT.rsplit(",", 3)[0],
    "Row 3 has 1 field,": "year,catch\n2001,1\nSecond leg\n2002,1\n",
    "Row 2 has a quotation mark": 'year,area,catch\n2001,"north,1\n2002,south,1\n',
    "runs over whole rows": 'year,area,catch\n2001,a,1\n2001,",1\n2002,",1\n2002,b,1\n',
    "not CSV or other text": b"PAR1\x15\x04\x00\x01" + bytes(range(256)),
    r"old \(.xls\)": b"\xd0\xcf\x11\xe0" + bytes(100),
    "zip archive but not": archive("sets.csv", TEXT),
    "holds no data frame": (FILES / "vector.rds").read_bytes(),
    "More than one column is called 'a'": (FILES / "repeated.rds").read_bytes(),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_file_and_the_cause(read, cause):
    with pytest.raises(DataError, match=f"Cannot read .*sets.csv.*{cause}"):
        read(REFUSED[cause])


@pytest.mark.parametrize("form", ["xlsx", "gzip", "survey.rds", "survey.rda", "survey.sas7bdat"])
def test_a_file_cut_short_is_refused(read, form):
    with pytest.raises(DataError, match="damaged or incomplete|cut short"):
        read(FORMS[form][: -len(FORMS[form]) // 4])


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(DataError, match="absent.csv. No such file"):
        read_sets(tmp_path / "absent.csv")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(DataError, match="limit of 1,000 MB"):
        read_sets(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda data: archive("xl/workbook.xml", data)], ids=["gz", "xlsx"]
)
def test_the_limit_counts_what_a_file_unpacks_to(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    with pytest.raises(DataError, match="unpacks to more than the limit"):
        read(pack(bytes(200_000)))


@pytest.mark.parametrize("form", ["tabs", "xlsx", "survey.rds", "survey.sas7bdat"])
def test_cells_are_limited(read, monkeypatch, form):
    monkeypatch.setattr(limits, "MAX_CELLS", 500)
    with pytest.raises(DataError, match="limit of 500 cells"):
        read(FORMS[form])
