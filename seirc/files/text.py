"""Bytes to text, whatever editor or spreadsheet saved them."""

import codecs
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from seirc.diagnostics import error
from seirc.files.watching import note_read

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"{\\rtf": "rich text (RTF)",
    b"%PDF-": "a PDF",
    b"PK\x03\x04": "a zip archive (as docx, xlsx and omex files are)",
    b"\x1f\x8b": "a gzip archive",
}


@dataclass(frozen=True)
class Decoded:
    text: str
    guessed: bool  # nothing marked the encoding, and it is not UTF-8: Windows-1252 was assumed


def read_bytes(path: Path, limit: int) -> bytes:
    note_read(path)
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as problem:
        cause = getattr(problem, "strerror", None) or problem
        hint = _other_name(path) if isinstance(problem, FileNotFoundError) else ""
        raise error("E101", f"cannot read this file: {cause}", str(path), hint) from None
    if len(data) > limit:
        raise error("E102", f"the file is larger than the limit of {limit:,} bytes", str(path))
    return data


def _other_name(path: Path) -> str:
    """Another letter case or ending: Windows hides the `.txt` that Notepad adds."""
    wanted = path.name.casefold()
    with suppress(OSError):
        for name in sorted(os.listdir(path.parent)):
            if wanted in (name.casefold(), name.casefold().rpartition(".")[0]):
                return f"did you mean `{name}`?"
    return ""


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode `data` and turn every kind of line end into `\\n`. Messages call the file `name`."""
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise error(
                "E103", f"this is {kind}, not plain text", f"{name}:1:1", "unpack it, or save it as text"
            )
    encoding = _marked_encoding(data) or encoding or _unmarked_utf16(data)
    guessed = False
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            text, guessed = _windows_text(data), True
    except UnicodeDecodeError as problem:
        line = data.count(b"\n", 0, problem.start) + 1
        message = f"this is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}"
        raise error("E103", message, f"{name}:{line}:1", "save the file as UTF-8") from None
    if "\0" in text:
        raise error("E103", "this is a binary file, not text", f"{name}:1:1", "save it as plain text")
    return Decoded(normalise_lines(text), guessed)


def _windows_text(data: bytes) -> str:
    """Windows-1252; in a file that is mostly UTF-8, only for the bytes that are not, so `β` stays `β`."""
    valid = data.decode("utf-8", "ignore")
    strays = len(data) - len(valid.encode())
    if strays > len(valid) - len(valid.encode("ascii", "ignore")):
        return data.decode("cp1252")
    return re.sub(
        "[\udc80-\udcff]+",
        lambda found: found[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"),
        data.decode("utf-8", "surrogateescape"),
    )


def normalise_lines(text: str) -> str:
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly-ASCII text in UTF-16 has a zero in every other byte."""
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 4 or min(even, odd) > len(head) // 20:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
