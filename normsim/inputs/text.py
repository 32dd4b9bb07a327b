"""Reads a user's text file, whatever its encoding and line ends, and gzipped or not."""

import codecs
import gzip
import io
import logging
import math
import os
import re
import unicodedata
import zlib
from contextlib import suppress
from pathlib import Path

from normsim.errors import InputError

MAX_BYTES = 256 * 2**20
# Further folders in which to look for a relative path. The workflow adds its study folder, since
# --directory makes another folder the working one.
OTHER_FOLDERS: list[Path] = []

_GZIP = b"\x1f\x8b"
# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY = {
    rb"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    rb"\xd0\xcf\x11\xe0": "an Excel or Word file. Save it as CSV or plain text",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|.{257}ustar[\0 ]": "an archive. Unpack it",
    rb"%PDF-|\{\\rtf": "a PDF or RTF document. Save it as plain text",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
# How "surrogateescape" shows a byte that is not UTF-8.
_STRAY = re.compile("[\udc80-\udcff]")


class UnknownEncodingError(InputError):
    """A file's encoding cannot be told. A caller with an `encoding` option may suggest it."""


def read_path(value: object) -> str:
    """Check that a parameter's value can be a path, and return it as text. Raises ValueError."""
    # `--config network=2020` arrives as a number.
    if not isinstance(value, str | int | os.PathLike) or not str(value).strip():
        raise ValueError
    if re.search(r"[\x00-\x1f]", str(value)):  # "data\net.csv" has a line break in it
        raise ValueError(r" Write the path with / for \, or in single quotes.")
    return str(value)


def expand_home(path: str | os.PathLike[str]) -> Path:
    """Expand `~` in a path. If the working folder lacks the file, look in OTHER_FOLDERS too."""
    try:
        here = Path(path).expanduser()
    except RuntimeError:  # "~name" is no user's home, so it may be a file's name
        here = Path(path)
    return next(filter(os.path.exists, [here, *(each / here for each in OTHER_FOLDERS)]), here)


def read_bytes(path: Path, lines: float = math.inf) -> bytes:
    """Return a file's content, unpacked if it is gzipped. Stop soon after `lines` lines."""
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
            data = stream.read(MAX_BYTES + 1) if lines == math.inf else _first_lines(stream, lines)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip file is cut short or damaged. Copy it again.") from None
    except (OSError, ValueError) as error:
        if isinstance(error, IsADirectoryError):
            raise InputError(f"{path}: this is a folder. Name a file in it.") from None
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: the file cannot be read ({cause}).") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: the content is larger than the limit of {MAX_BYTES >> 20} MiB.")
    return data


def _first_lines(stream: io.BufferedIOBase, lines: float) -> bytes:
    """Read whole blocks until they hold more than `lines` lines or exceed MAX_BYTES."""
    data = bytearray()
    while lines >= 0 and len(data) <= MAX_BYTES and (block := stream.read(2**20)):
        data += block
        lines -= block.count(b"\n")
    return bytes(data)


def read_start(path: Path, lines: int) -> str:
    """Return the start of a file that has more than `lines` lines. The rest is not read.

    The result is empty if the file is shorter, or if its start cannot be decoded on its own.
    """
    data = read_bytes(path, lines)
    with suppress(InputError):
        return decode(data, path)[0] if data.count(b"\n") > lines else ""
    return ""


def read_text(path: Path) -> str:
    """Return a file's text with "\\n" line ends. Log a warning if a code page is assumed."""
    text, code_page = decode(read_bytes(path), path)
    if code_page:
        logging.getLogger("normsim").warning("%s is not UTF-8; read as %s.", path, code_page)
    return text


def tidy_names(text: str) -> str:
    """Normalise text so that names which look the same are the same.

    An accent can be stored in two ways, and web pages leave no-break and zero-width spaces.
    """
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u200b", "")


def loosely(text: str) -> str:
    """Return a form in which texts are equal if they differ in case, spacing or a final point."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")


def decode(data: bytes, path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text in `data`, and the code page that had to be assumed, if any.

    A byte-order mark or `encoding` decides. Otherwise the text is taken as UTF-8, UTF-16 or UTF-32,
    and failing that as Windows-1252. `path` is only for error messages.
    """
    for signature, kind in _BINARY.items():
        if re.match(signature, data, re.DOTALL):
            raise InputError(f"{path}: this is {kind}.")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if marked and encoding and not marked.startswith(_codec_name(encoding)):
        raise InputError(
            f"{path}: the file is marked as {marked.upper()}, but encoding is {encoding}. "
            "Leave the encoding out."
        )
    known = marked or encoding
    code_page = None
    try:
        text = data.decode(known or _wide_encoding(data) or "utf-8")
    except UnicodeError as error:
        if known:
            before = data[: getattr(error, "start", 0)].decode(known, errors="replace")
            line = before.count("\n") + 1
            raise InputError(
                f"{path}, line {line}: the file is {'marked' if marked else 'given'} as "
                f"{known.upper()}, but this line is cut short or in another encoding. "
                "Save the file again as UTF-8."
            ) from None
        text, code_page = _decode_legacy(data, path)
    # Joined files have byte-order marks in the middle; DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if _CONTROL.search(text):
        raise _not_text(path)
    return text.replace("\r\n", "\n").replace("\r", "\n"), code_page


def _codec_name(encoding: str) -> str:
    """Return an encoding's standard name, counting utf-8-sig as utf-8."""
    return codecs.lookup(encoding).name.removesuffix("-sig")


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 without a byte-order mark by where its zero bytes fall."""
    head = data[:4096]
    if b"\0" not in head:
        return None
    if not any(head[3::4]) and not any(head[2::4]):
        return "utf-32-le"
    if not any(head[0::4]) and not any(head[1::4]):
        return "utf-32-be"
    even, odd = head[0::2].count(0), head[1::2].count(0)
    # A stray zero byte in other text is no evidence.
    if max(even, odd) < max(2, len(head) / 20):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_legacy(data: bytes, path: Path) -> tuple[str, str | None]:
    """Decode text that is not UTF-8: in the encoding that XML declares, or as Windows-1252."""
    if b"\0" in data:
        raise _not_text(path)
    declared = found[1].decode() if (found := _XML_ENCODING.match(data)) else ""
    if declared:
        # Editors change the encoding and leave the declaration as it was.
        with suppress(LookupError, UnicodeError):
            return data.decode(declared), None
    _refuse_damaged_utf8(data, path, declared.lower() in ("utf-8", "utf8"))
    try:
        return data.decode("cp1252"), "Windows-1252"
    except UnicodeDecodeError as error:
        raise UnknownEncodingError(
            f"{path}, line {len(data[: error.end].splitlines())}: the text is neither UTF-8 nor "
            "Windows-1252. Save the file as UTF-8."
        ) from None


def _refuse_damaged_utf8(data: bytes, path: Path, declared: bool) -> None:
    """Raise UnknownEncodingError if only a part of the file is valid UTF-8.

    Decoding it with a code page would garble that part, and could turn one name into two.
    """
    text = data.decode(errors="surrogateescape")
    sound = data.decode(errors="ignore")
    strays = len(text) - len(sound)
    letters = len(sound) - len(sound.encode("ascii", errors="ignore"))
    # Text in a code page can hold a few pairs of bytes that are UTF-8 by chance.
    damaged = letters > strays or (declared and (letters > 0 or strays == 1))
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        if damaged and (stray := _STRAY.search(line)):
            raise UnknownEncodingError(
                f"{path}, line {number}: the file is UTF-8, but the byte "
                f"0x{ord(stray[0]) - 0xDC00:X} here is not. Mend it, or save the file as UTF-8."
            )
        if not damaged and not line.isascii() and not _STRAY.search(line):
            raise UnknownEncodingError(
                f"{path}, line {number}: this line is UTF-8, but others are not. "
                "Save the whole file as UTF-8."
            )


def _not_text(path: Path) -> InputError:
    return InputError(f"{path}: this is a binary file. Save or export it as plain text.")
