"""Read delimited text: find its encoding and its delimiter."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Collection, Iterator

import pandas as pd

from cpuelib._read import grid
from cpuelib._read.header import Row, count_numbers
from cpuelib._read.limits import check_shape
from cpuelib.errors import DataError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
NOT_UTF8 = (
    "The file is not UTF-8, so it was read as Windows-1252 (Western European). If names look wrong, "
    "give its encoding (encoding= or --encoding)."
)


def is_ascii(cells: pd.DataFrame, used: Collection[object]) -> bool:
    """Say whether the names, and the cells of the columns in use, read the same in any code page."""
    texts = (cell for name, column in cells.items() if name in used for cell in column.unique())
    return all(str(text).isascii() for text in itertools.chain(cells.columns, texts))


def decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    """Decode by the byte-order mark, else as named, else as UTF-8, else as Windows-1252 with a notice."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), encoding)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise DataError(f"There is no encoding {encoding!r}. Examples are utf-8, cp1252 and cp932.") from None
    except UnicodeError as error:
        if encoding:
            raise DataError(f"It is not text in the encoding {encoding}: {error}.") from None
    notices.append(NOT_UTF8)
    # Only the bytes that are not UTF-8 are read so: a file pasted together from both keeps one spelling.
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS)


def _rows(data: bytes, delimiter: str, *, strict: bool) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    # Spaces after a closing quote would pass for a broken quote.
    padding = re.compile(" +(?=\r?$)" if delimiter == " " else f'(?<=") +(?=[{delimiter}\r\n]|$)')
    trimmed = (padding.sub("", line) if delimiter == " " or '" ' in line else line for line in lines)
    reader = csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for cells in reader:
            if strict and reader.line_num > number and _swallows_rows(cells, delimiter):
                raise csv.Error("a quoted field runs over whole rows")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise DataError(
                f"Row {number} has a quotation mark that is not closed properly ({error})."
            ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Tell two stray quotes, such as ditto marks, from a comment that really has several lines."""
    spans = (re.split("[\r\n]+", cell) for cell in cells)
    return any(
        len(lines) > 1
        and sum(line.count(delimiter) for line in lines) == (len(lines) - 1) * (len(cells) - 1)
        and count_numbers(delimiter.join(lines).split(delimiter)) > 0
        for lines in spans
    )


def _find_delimiter(data: bytes) -> tuple[str, int]:
    """Choose the delimiter that sets the most numbers apart. Give it, and the fields in a typical row."""
    trials: dict[str, tuple[int, int, int]] = {}
    for delimiter in "\t;,| ":
        sample = itertools.islice(grid.filled_rows(_rows(data, delimiter, strict=False)), grid.SAMPLE)
        split = [cells for _, cells in sample if len(cells) > 1]
        if split and (delimiter != " " or not any(numbers for numbers, _, _ in trials.values())):
            width = sorted(map(len, split))[len(split) // 2]
            trials[delimiter] = (sum(map(count_numbers, split)), len(split), width)
    if not trials or _is_one_column(data):
        return "\t", 1
    best = max(trials, key=lambda delimiter: trials[delimiter][:2])
    return best, trials[best][2]


def _is_one_column(data: bytes) -> bool:
    """Below a name that is not split, commas are decimal marks. Below any name, so are numbers one value."""
    name, *lines = data[:20_000].decode(errors="ignore").strip().splitlines()[: grid.SAMPLE]
    single = [line for line in lines if count_numbers([line]) or not re.search("[\t;,|0-9]", line)]
    return not re.search("[\t;,|]", name) and len(single) == len(lines)


def read_text(data: bytes, encoding: str | None, notices: list[str]) -> tuple[pd.DataFrame, str]:
    """Return the untyped table and its delimiter."""
    text = decode(data, encoding, notices).replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").rstrip("\x1a")
    if not text or text.isspace():
        raise DataError("It is empty.")
    if re.search("[\x00-\x08]", text[:10_000]) or "\x00" in text:
        notices.clear()  # its encoding is beside the point
        raise DataError(
            "It holds control characters such as NUL, so it is not CSV or other text. Nor is it an .xlsx, "
            ".rds, .rda or .sas7bdat file."
        )
    data = re.sub(r'\A"?sep=."?(?=[\r\n])', "", text).encode()
    del text
    delimiter, width = _find_delimiter(data)
    check_shape(max(data.count(b"\n"), data.count(b"\r")) - 1, width)
    return grid.to_table(_rows(data, delimiter, strict=True), notices, delimited=True), delimiter
