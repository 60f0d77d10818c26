"""The one place where input files are opened, unpacked and decoded."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.hints import Hints
from rcaise_gitm.inputs.tables.titles import Vocabulary

# On disk and unpacked. A year of one-minute OMNI, the largest real input, is about 160 MB.
MAX_BYTES = 512 * 2**20
MAX_JSON_BYTES = 64 * 2**20  # parsed, it can take thirty times as much
MAX_ROWS = 12_000_000
MAX_COLUMNS = 1000
MAX_LINE_BYTES = 100_000
MAX_MEMBERS = 2000
_MAX_NESTING = 2
_HEAD_LINES = 500
_HEAD_CHARACTERS = 1000

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
CDF = (b"\xcd\xf3\x00\x01", b"\xcd\xf2\x60\x02")
_JSON = re.compile(r"""\ufeff?\s*(\[\s*[\[\]{]|\{\s*["'}])""")
_XML = re.compile(r"\ufeff?\s*<(\?xml|(\w+:)?(ndm|omm|oem)\b)")
# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_TYPOGRAPHY = {"\u00a0\u202f": " ", "\u2212\u2013": "-", "\u201c\u201d": '"', "\ufeff\u200b": ""}
_NOT_DATA = re.compile(r"^(\.|__macosx|readme|licen[cs]e|cc.?by)|\.(pdf|hdr)$", re.IGNORECASE)


@dataclass(frozen=True)
class Document:
    """One unpacked file: lines of text with blank ones empty, JSON, XML, NetCDF or CDF."""

    name: str
    lines: list[str] = field(default_factory=list)
    json: str = ""
    xml: str = ""
    binary: bytes = b""
    hints: Hints = field(default_factory=Hints)
    others: Vocabulary = field(default_factory=dict)  # further columns that are wanted of a track

    def head(self) -> Iterator[tuple[int, str]]:
        """The index and text of the lines by which a format is recognised."""
        return ((i, line) for i, line in enumerate(self.lines[:_HEAD_LINES]) if line)

    def find(self, pattern: str) -> int | None:
        """The index of the first line of the head that starts with `pattern`, in any case."""
        start = re.compile(f'["\\s]*(?:{pattern})', re.IGNORECASE)
        return next((i for i, line in self.head() if start.match(line[:_HEAD_CHARACTERS])), None)

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {index + 1}: {cause}")


def read_bytes(path: Path) -> bytes:
    """A whole file, within the size limit."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file")
        _check_size(str(path), path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def open_documents(path: Path, hints: Hints | None = None) -> Iterator[Document]:
    """The file itself, or each data file inside it. Every limit is checked before the first."""
    members, size_bytes, lines = [], 0, 0
    for name, member in _unpack(str(path), read_bytes(path), 0):
        size_bytes += len(member)
        _check_size(str(path), size_bytes)
        if not member.startswith(NETCDF + CDF):
            lines += max(member.count(b"\n"), member.count(b"\r"))
            check_rows(str(path), lines)
        members.append((name, member))
    while members:
        name, member = members.pop(0)
        start = member[:4000].decode(_encoding(member), errors="ignore")
        if member.startswith(NETCDF + CDF):
            document = Document(name, binary=member)
        elif _XML.match(start):
            _check_size(name, len(member), MAX_JSON_BYTES)
            document = Document(name, xml=_text(name, member))
        elif _JSON.match(start):
            _check_size(name, len(member), MAX_JSON_BYTES)
            document = Document(name, json=_text(name, member))
        else:
            _check_line_length(name, member)
            document = Document(name, _lines(name, member))
        del member
        yield replace(document, hints=hints or Hints())


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"{name} holds more than the limit of {MAX_ROWS:,} rows; split it into several files"
        )


def check_columns(name: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, more than the limit of {MAX_COLUMNS:,}; keep those "
            "that are needed"
        )


def _check_size(name: str, size_bytes: int, limit_bytes: int | None = None) -> None:
    if size_bytes > (limit_bytes := limit_bytes or MAX_BYTES):
        raise InputError(
            f"{name} holds more than the limit of {limit_bytes // 2**20} MiB; split it into "
            "several files"
        )


def _check_line_length(name: str, content: bytes) -> None:
    start = 0
    while len(content) - start > MAX_LINE_BYTES:
        stop = start + MAX_LINE_BYTES + 1
        end = content.rfind(b"\n", start, stop)
        end = content.rfind(b"\r", start, stop) if end < 0 else end
        if end < 0 and not content[start:stop].strip(b"\0"):
            return  # padding
        if end < 0:
            number = max(content.count(mark, 0, start) for mark in (b"\n", b"\r")) + 1
            raise InputError(
                f"{name}, line {number} is longer than the limit of {MAX_LINE_BYTES:,} bytes; a "
                f"table may have up to {MAX_COLUMNS:,} columns"
            )
        start = end + 1


def _unpack(name: str, content: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
    gzipped = content.startswith(b"\x1f\x8b")
    if not gzipped and not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield name, content
        return
    if depth == _MAX_NESTING:
        raise InputError(f"{name} is packed more than {_MAX_NESTING} times over; unpack it")
    try:
        members = [(name, gunzip(name, content))] if gzipped else _unzip(name, content)
    except InputError:
        raise
    # zipfile reports a password or an unknown compression as RuntimeError.
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{name} cannot be unpacked; is it damaged? ({error})") from None
    for member_name, member in members:
        yield from _unpack(member_name, member, depth + 1)


def gunzip(name: str, content: bytes) -> bytes:
    unpacked = io.BytesIO()
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        while chunk := stream.read(2**22):
            unpacked.write(chunk)
            _check_size(name, unpacked.tell())
    return unpacked.getvalue()


def _unzip(name: str, content: bytes) -> list[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist():
            raise InputError(f"{name} is a spreadsheet or office document; save it as CSV")
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir()
            and not any(map(_NOT_DATA.search, PurePosixPath(member.filename).parts))
        ]
        if not 0 < len(members) <= MAX_MEMBERS:
            raise InputError(f"{name} holds {len(members)} data files, not 1 to {MAX_MEMBERS}")
        _check_size(name, sum(member.file_size for member in members))
        contents = []
        for member in members:
            with archive.open(member) as stream:
                contents.append((f"{name}:{member.filename}", stream.read(member.file_size + 1)))
        return contents


def _encoding(content: bytes) -> str:
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        sample = content[offset:200:2]
        if sample.count(0) > 0.8 * len(sample):
            return encoding
    return "utf-8"


def _text(name: str, content: bytes) -> str:
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{name} is not valid {encoding.upper()}; is it damaged?") from None
        # Numbers are the same in every code page, so the choice cannot change a value.
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{name} is neither text, NetCDF, CDF, zip nor gzip")
    return text.removeprefix("\ufeff")


def _lines(name: str, content: bytes) -> list[str]:
    text = _text(name, content)
    if not text.isascii():
        for marks, plain in _TYPOGRAPHY.items():
            for mark in marks:
                text = text.replace(mark, plain)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # A spreadsheet saves an empty row as a line of separators.
    lines = [line.strip(" ") if line.strip(' \t\f;,|"') else "" for line in text.split("\n")]
    if not any(lines):
        raise InputError(f"{name} is empty")
    return lines
