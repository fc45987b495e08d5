"""Compressed files and zip archives, unpacked in memory and within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import PurePath, PurePosixPath
from typing import Any

from brise import limits
from brise.data.notes import note, refusal
from brise.data.readers.damage import refusing_damage
from brise.data.readers.network_files import with_networks_joined
from brise.data.readers.source import Source, require_size
from brise.errors import InputError, within_memory
from brise.phrases import listing

ZIP = b"PK\x03\x04"
# The signature, the name, the suffix and the opener. R saves its files in any of the three.
_COMPRESSIONS: tuple[tuple[bytes, str, str, Callable[[io.BytesIO], Any]], ...] = (
    (rb"\x1f\x8b", "gzip", ".gz", gzip.open),
    (rb"BZh\d1AY&SY", "bzip2", ".bz2", bz2.open),
    (rb"\xfd7zXZ\x00", "xz", ".xz", lzma.open),
)
_PIECE_BYTES = 2**20
_TABLE = re.compile(
    r"\.(csv|tsv|tab|txt|dat|xls[xmb]?|ods|z?sav|por|dta|xpt|sas7bdat|sas7bcat|parquet|rds|rda|rdata)(\.(gz|bz2|xz))?$",
    re.IGNORECASE,
)
_OTHER = re.compile(
    r"\.(pdf|png|jpe?g|docx?|md|rst|html?|xml|json|ya?ml|toml|ini|cfg|log|py|r|rmd|sas|do|sps|sql|sh|js|css|bib)$",
    re.IGNORECASE,
)
_HEAD_BYTES = 200_000
_PROSE = re.compile(r"(read[ _-]?me|licen[cs]e|changelog|citation|sha\d+sums|md5sums?)(\b|_)", re.IGNORECASE)
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$)")  # what macOS and Office leave beside files
_DOCUMENT_PARTS = ("[Content_Types].xml", "content.xml")
# Python unpacks the other methods without a bound.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ENCRYPTED = 0x1  # among a member's flags
_UNPACK = "Unpack it, and give the tables."


def decompressed(source: Source) -> tuple[PurePath, bytes]:
    """The name and the content, without their compression if they have one."""
    for signature, kind, suffix, opened in _COMPRESSIONS:
        if not re.match(signature, source.content):
            continue
        try:
            with opened(io.BytesIO(source.content)) as packed:
                size = 0
                while piece := packed.read(_PIECE_BYTES):  # count first, so that nothing too large is ever held
                    size += len(piece)
                    require_size(size, f"{source.name} when unpacked")
                packed.seek(0)
                return PurePath(source.name.removesuffix(suffix)), packed.read()
        except (OSError, EOFError, zlib.error, lzma.LZMAError):
            text = f"{source.name} is a damaged {kind} file. Pack it again, or give it unpacked."
            raise refusal("damaged-file", text, files=[source.name]) from None
    return PurePath(source.name), source.content


def is_archive(content: bytes, file: str) -> bool:
    """Workbooks and other documents are zip files too."""
    if not content.startswith(ZIP):
        return False
    with refusing_damage(file), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return not any(name in _DOCUMENT_PARTS or name.startswith("xl/") for name in archive.namelist())


def unzipped(sources: Iterable[Source]) -> list[Source]:
    """With each archive's tables in its place. One that cannot be opened stays, and is refused when it is read."""
    sources = list(sources)
    if _bytes_together(sources) > limits.UNPACKED_BYTES:
        return sources
    found = []
    for source in sources:
        try:
            with within_memory():
                found += members(source) if is_archive(source.content, source.name) else [source]
        except InputError:
            found.append(source)
    return found


def require_fit_together(sources: Sequence[Source]) -> None:
    what = "bytes in all the files together, with archives unpacked"
    limits.require_at_most(_bytes_together(sources), limits.UNPACKED_BYTES, what, "Give only those that you need.")


def _bytes_together(sources: Sequence[Source]) -> int:
    total = 0
    for source in sources:
        size = len(source.content) if source.frame is None else 0
        with suppress(InputError):  # it is refused when it is read
            if is_archive(source.content, source.name):
                parts = zipfile.ZipFile(io.BytesIO(source.content)).infolist()
                size = min(sum(part.file_size for part in parts if not _OTHER.search(part.filename)), limits.FILE_BYTES)
        total += size
    return total


def members(source: Source) -> list[Source]:
    file = source.name
    with refusing_damage(file, _UNPACK), zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        parts = {part: part.filename.replace("\\", "/") for part in archive.infolist()}
        paths = {part: PurePosixPath(path) for part, path in parts.items() if _is_a_users_file(path)}
        tables = {
            part: path
            for part, path in paths.items()
            if not _PROSE.match(path.name) and (_TABLE.search(path.name) or _is_delimited(archive, part))
        }
        _require_openable(list(tables), file)
        others = [path.name for part, path in paths.items() if part not in tables]
        text = f"These files in {file} hold no table and were not used: {listing(others)}."
        notes = (note("archive-files-left-out", text, files=[file]),) if others else ()
        uses = Counter(path.name for path in tables.values())
        found = []
        for part, path in tables.items():
            name = path.name if uses[path.name] == 1 else " - ".join(path.parts[-2:])
            with archive.open(part) as member:  # no further than its stated size, which was checked
                found.append(Source(name, member.read(part.file_size), archive=source, notes=notes))
    found = with_networks_joined(found, source)
    limits.require_at_most(len(found), limits.FILES_IN_ARCHIVE, f"tables in {file}", "Give only those that you need.")
    return found


def _is_delimited(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bool:
    """Whatever its name ends in: text whose first lines have equally many cells."""
    if _OTHER.search(part.filename) or part.flag_bits & _ENCRYPTED or part.compress_type not in _BOUNDED_METHODS:
        return False
    with archive.open(part) as member:
        head = member.read(_HEAD_BYTES)
    lines = [line for line in head.splitlines()[:20] if line.strip() and not line.startswith(b"#")]
    lines = lines[:-1] if len(head) == _HEAD_BYTES else lines
    counts = (Counter(line.count(mark) for line in lines).most_common(1) for mark in (b"\t", b";", b"|", b",", b" "))
    return (
        b"\0" not in head and len(lines) > 1 and any(count and 2 * times > len(lines) for ((count, times),) in counts)
    )


def _is_a_users_file(path: str) -> bool:
    return not path.endswith("/") and not _LITTER.search(path)


def _require_openable(tables: list[zipfile.ZipInfo], file: str) -> None:
    if not tables:
        text = f"{file} is an archive with no table in it, such as a .csv or .xlsx file. {_UNPACK}"
        raise refusal("not-a-table", text, files=[file])
    limits.require_at_most(len(tables), limits.DENSE_SUBJECTS, f"files in {file}", "Give only those that you need.")
    require_size(sum(part.file_size for part in tables), f"{file} when unpacked")
    if any(part.flag_bits & _ENCRYPTED for part in tables):
        raise refusal("archive-locked", f"{file} is protected by a password. {_UNPACK}", files=[file])
    if any(part.compress_type not in _BOUNDED_METHODS for part in tables):
        raise refusal("archive-method", f"{file} is packed in a way that BRISE does not open. {_UNPACK}", files=[file])
