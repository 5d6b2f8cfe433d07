"""An xlsx workbook to rows."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import redirect_stdout
from datetime import date
from typing import Any

from seirc import limits
from seirc.diagnostics import SeircError, error
from seirc.extras import require
from seirc.files.tables.sheet import Row, StoredNumber, clean, listed, positions_of, quoted, too_many_cells

_LAST_ROW = 1_048_576  # of the format


def read_workbook(data: bytes, name: str, only: str | None) -> dict[str, list[Row]]:
    """The rows of each visible sheet that has any, or of the sheet called `only`, by title."""
    openpyxl = require("openpyxl", "reading an xlsx file")
    try:
        _check_archive(data, name)
        with warnings.catch_warnings(), redirect_stdout(io.StringIO()):  # openpyxl prints some faults
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return _read_pages(_chosen_pages(book.worksheets, name, only), name)
    except SeircError:
        raise
    except Exception as problem:  # a damaged file can fail anywhere in zipfile, the XML parser or openpyxl
        message = f"this is not an xlsx workbook that can be read: {quoted(str(problem))}"
        raise error("E501", message, f"{name}:1:1", "save it again as xlsx or CSV") from None


def _check_archive(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        # zipfile never gives more than the declared size, so a false one gains nothing.
        if sum(member.file_size for member in members) > limits.WORKBOOK_UNPACKED_BYTES:
            message = (
                f"the workbook unpacks to more than the limit of {limits.WORKBOOK_UNPACKED_BYTES:,} bytes"
            )
            raise error("E502", message, f"{name}:1:1", "save the sheet that you need as CSV")
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("unknown compression")
            with archive.open(member) as part:
                if b"<!ENTITY" in part.read(member.file_size).replace(b"\0", b""):
                    raise ValueError("it declares XML entities")


def _chosen_pages(pages: list[Any], name: str, only: str | None) -> list[Any]:
    if only is None:
        return [page for page in pages if page.sheet_state == "visible"]
    titles = [page.title for page in pages]
    if found := positions_of(only, titles):
        return [pages[found[0]]]
    raise error(
        "E503", f"there is no sheet {quoted(only)}", f"{name}:1:1", f"the sheets are {listed(titles)}"
    )


def _read_pages(pages: list[Any], name: str) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    count = 0
    for page in pages:
        for number, values in _stored_rows(page):
            count += len(values) + 1
            if count > limits.DATA_CELLS or number > _LAST_ROW:
                raise too_many_cells(name, number)
            cells = [_text(value) for value in values]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                found.setdefault(page.title, []).append(Row(number, cells))
    return found


def _stored_rows(page: Any) -> Iterator[tuple[int, tuple[object, ...]]]:
    page.reset_dimensions()  # some programs declare the wrong size, which would cut the table short
    return enumerate(page.iter_rows(values_only=True), start=1)


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(repr(value))
    return value.isoformat() if isinstance(value, date) else clean(str(value))
