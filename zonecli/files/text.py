"""The one place where a user's file is opened and decoded."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Literal

from zonecli import limits
from zonecli.errors import InputError, warn

PathLike = str | os.PathLike[str]

PADDING_SHARE = 0.02  # fixed-width exports leave a few zero bytes; a binary file has many
CHUNK_BYTES = 1 << 20
# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
DecimalMark = Literal["point", "comma"]


@contextmanager
def opened(path: PathLike, most_bytes: int = limits.DATA_FILE_BYTES) -> Iterator[BinaryIO]:
    """Open a file for reading, refusing one that is missing, unreadable or too large."""
    try:
        if Path(path).is_dir():
            raise InputError(f"{path}: this is a folder, not a file.")
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > most_bytes:
                raise InputError(f"{path}: {limits.beyond(size, most_bytes, 'bytes')}")
            yield file
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error


def read_bytes(path: PathLike, most_bytes: int = limits.DATA_FILE_BYTES) -> bytes:
    """All of a file or a pipe, up to a limit."""
    with opened(path, most_bytes) as file:
        if Path(path).is_file():
            return file.read()
        # A pipe has no size to check beforehand.
        data = bytearray()
        while chunk := file.read(CHUNK_BYTES):
            data += chunk
            if len(data) > most_bytes:
                raise InputError(f"{path}: it is larger than the limit of {most_bytes:,} bytes.")
        return bytes(data)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's pattern of zero bytes, gives away."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) // 4 and head[1 - offset :: 2].count(0) <= len(head) // 40:
            return encoding
    return None


def decode(data: bytes, path: PathLike, encoding: str | None = None) -> str:
    """Text from bytes. Unmarked text that is not UTF-8 is taken for Windows-1252, with a notice."""
    known = encoding or marked_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f'{path}: "{encoding}" is not a known text encoding.') from None
    except UnicodeError as error:
        if known:
            raise InputError(f"{path}: it is not valid {known} text, or it is cut off.") from error
        text = _decode_legacy(data, path)
    if text.count("\0") > len(text) * PADDING_SHARE:
        raise InputError(f"{path}: this is not a text file.")
    return text.replace("\0", "").lstrip("\ufeff")


def as_utf8(data: bytes, path: PathLike, encoding: str | None = None) -> bytes:
    """The same as `decode`, as UTF-8 bytes. A large file that is UTF-8 already is never held as text."""
    if encoding is None and marked_encoding(data) in (None, "utf-8-sig") and b"\0" not in data:
        decoder = codecs.getincrementaldecoder("utf-8")()
        with suppress(UnicodeDecodeError):
            for first in range(0, len(data), CHUNK_BYTES):
                decoder.decode(data[first : first + CHUNK_BYTES], final=first + CHUNK_BYTES >= len(data))
            return data.removeprefix(codecs.BOM_UTF8)
    return decode(data, path, encoding).encode(errors="replace")


def _decode_legacy(data: bytes, path: PathLike) -> str:
    if data.count(b"\0") > len(data) * PADDING_SHARE:
        raise InputError(f"{path}: this is not a text file.")
    text = data.decode(errors="replace")
    strays = text.count("\ufffd")
    if len(data) - len(text) > strays:  # more of it is UTF-8 than is not
        warn(f"{path} has {strays} bytes that are not UTF-8. They show as \ufffd.")
        return text
    cure = "If names look wrong, save it as UTF-8 (`import trips` also takes --encoding)."
    warn(f"{path} is not UTF-8, so it was read as Windows-1252. {cure}")
    return data.decode("cp1252", errors="replace")


def read_text(path: PathLike, most_bytes: int = limits.DATA_FILE_BYTES, encoding: str | None = None) -> str:
    """A file's text. An empty file is refused."""
    text = decode(read_bytes(path, most_bytes), path, encoding)
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty.")
    return text


def unreadable_table(path: PathLike, error: BaseException) -> InputError:
    """The error for a file that a table library gave up on."""
    cause = str(error).strip().partition("\n")[0][:200]
    return InputError(f"{path}: it cannot be read as a table ({cause}).")
