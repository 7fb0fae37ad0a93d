"""Compressed files and archives, unpacked in memory and within the limit on a file's size."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import Any

from zonecli import limits
from zonecli.errors import InputError
from zonecli.files.text import CHUNK_BYTES

ZIP = b"PK\x03\x04"
# How each kind begins.
STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
TAR = rb"(?s).{257}ustar[\x00 ][0 ]"
OTHER_PACKINGS = (b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a")  # Zstandard, 7-Zip and RAR
WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}  # a workbook is a zip file too
MOST_LAYERS = 3  # such as .csv.gz files in a .tar.gz
MOST_FILES = 10_000
# RuntimeError is zipfile's answer to a password, and to a method of compression that it lacks.
DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


def unpacked(path: str, data: bytes) -> list[tuple[str, bytes]]:
    """The files that `data` holds, each with a path such as "march.zip/trips.csv". A plain file holds itself."""
    try:
        files = list(_Unpacker(path).files(path, data, MOST_LAYERS))
    except InputError:
        raise
    except DAMAGE as error:
        cause = "it needs a password" if "password" in str(error) else "it is damaged, cut off or packed in a rare way"
        raise InputError(f"{path}: it cannot be unpacked, as {cause}. Fetch it again, or unpack it first.") from error
    if not files:
        raise InputError(f"{path}: the archive holds no file.")
    return files


class _Unpacker:
    """Counts what comes out, since an archive's own account of its sizes may be false."""

    def __init__(self, path: str) -> None:
        self._path, self._bytes, self._files = path, 0, 0

    def files(self, path: str, data: bytes, layers: int) -> Iterator[tuple[str, bytes]]:
        inside = self._inside(path, data)
        if inside is None:
            yield path, data
            return
        if not layers:
            raise InputError(f"{path}: it is packed more than {MOST_LAYERS} times over. Unpack it first.")
        for name, stream in inside:
            yield from self.files(name, self._read(stream), layers - 1)

    def _inside(self, path: str, data: bytes) -> Iterator[tuple[str, Any]] | None:
        if data.startswith(OTHER_PACKINGS):
            raise InputError(f"{path}: this kind of compressed file is not read. Unpack it first, or use .gz or .zip.")
        for start, opener in STREAMS.items():
            if re.match(start, data):
                return iter([(path, opener(io.BytesIO(data)))])
        if data.startswith(ZIP):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                names = sorted(filter(_is_content, archive.namelist()))
                return ((f"{path}/{name}", archive.open(name)) for name in names)
        elif re.match(TAR, data):
            tar = tarfile.TarFile(fileobj=io.BytesIO(data))
            members = (member for member in tar if member.isfile() and _is_content(member.name))
            return ((f"{path}/{member.name}", tar.extractfile(member)) for member in members)
        return None

    def _read(self, stream: Any) -> bytes:
        self._files += 1
        if self._files > MOST_FILES:
            raise InputError(f"{self._path}: it holds more than the limit of {MOST_FILES:,} files.")
        data = io.BytesIO()
        with stream:
            while chunk := stream.read(CHUNK_BYTES):
                self._bytes += data.write(chunk)
                if self._bytes > limits.DATA_FILE_BYTES:
                    raise InputError(
                        f"{self._path}: unpacked, it is larger than the limit of {limits.DATA_FILE_BYTES:,} bytes."
                    )
        return data.getvalue()


def _is_content(name: str) -> bool:
    """Not a folder, nor what an operating system adds unasked."""
    return not name.endswith("/") and not any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(name).parts)
