"""The parts inside a zipped workbook, and a quick count of what its sheets hold."""

import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple
from xml.parsers import expat

from brise.data.readers import binary_workbook

Attributes = dict[str, str]

_PIECE_BYTES = 2**20
_CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r"))  # exports hold them, though XML forbids it
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]{0,200}>\s{0,80}<(?:\w+:)?v>(\d{1,10})<""")
_SHEET_START = b"<table:table "  # in an OpenDocument


class Count(NamedTuple):
    """The filled cells in a piece of a sheet, found far quicker than by parsing. It may miss some."""

    sheet: str | int
    rows: list[int]  # the cells of each row that ends in this piece
    rest: int = 0  # those after the last of them
    text: int = 0  # bytes


def scan(
    archive: zipfile.ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    encoding: str | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    parser = expat.ParserCreate(encoding)
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    for number, piece in enumerate(_pieces(archive, part)):
        parser.Parse((piece if number else piece.lstrip(b"\xef\xbb\xbf \r\n")).translate(None, _CONTROL_BYTES))


def _pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as stream:
        while piece := stream.read(_PIECE_BYTES):
            yield piece


class SheetParts:
    """Of an .xlsx or .xlsb file."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._parts = {PurePosixPath(name.replace("\\", "/").lower()).parts[-2:]: name for name in archive.namelist()}
        main = self._named("workbook.xml")
        self.binary = main is None
        if main is None:
            self._links = binary_workbook.sheet_links(archive.open(self._parts["xl", "workbook.bin"]))
        else:
            listed = [one for one in self._elements(main) if "name" in one and "id" in one]
            self._links = {one["name"]: one["id"] for one in reversed(listed)}
        links = self._elements(self._parts["_rels", f"workbook.{'bin' if self.binary else 'xml'}.rels"])
        self._targets = {one["Id"]: one["Target"] for one in links if "Id" in one and "Target" in one}

    def _named(self, name: str) -> str | None:
        return next((part for path, part in self._parts.items() if path[-1:] == (name,)), None)

    def _elements(self, part: str) -> list[Attributes]:
        found: list[Attributes] = []
        scan(self.archive, part, lambda _, own: found.append({key.rpartition(":")[2]: own[key] for key in own}))
        return found

    def of_sheet(self, sheet: str) -> str:
        return self._parts[PurePosixPath("xl", self._targets[self._links[sheet]].lower()).parts[-2:]]

    @cached_property
    def shared_lengths(self) -> list[int]:
        """Of the texts that are stored once, and copied into every cell that names them."""
        part = self._named("sharedstrings.bin" if self.binary else "sharedstrings.xml")
        if part is None:
            return []
        if self.binary:
            return binary_workbook.shared_lengths(self.archive.open(part))
        lengths = [0]

        def start(tag: str, _: Attributes) -> None:
            if tag.rpartition(":")[2] == "si":
                lengths.append(0)

        def text(characters: str) -> None:
            lengths[-1] += len(characters)

        scan(self.archive, part, start, "iso-8859-1", text)
        return lengths[1:]

    def counts(self, sheet: str) -> Iterator[Count]:
        """Of an .xlsx sheet."""
        lengths = self.shared_lengths
        for piece in _pieces(self.archive, self.of_sheet(sheet)):
            prefix = b"x:" if b"</x:" in piece else b""
            value, inline, row_end = (b"</%b%b>" % (prefix, tag) for tag in (b"v", b"is", b"row"))
            *rows, rest = (row.count(value) + row.count(inline) for row in piece.split(row_end))
            text = sum(lengths[place] for place in map(int, _SHARED_TEXT.findall(piece)) if place < len(lengths))
            if inline in piece:
                text += max(len(piece) - _markup_at_most(piece), 0)
            yield Count(sheet, rows, rest, text)


def open_document_counts(archive: zipfile.ZipFile) -> Iterator[Count]:
    """Without the text, and with a run of equal rows or cells as one."""
    sheet, overlap = 0, b""
    for piece in _pieces(archive, "content.xml"):
        # A sheet's start that is cut in two must still be seen, or two sheets would count as one rectangle.
        for place, part in enumerate((overlap + piece).split(_SHEET_START)):
            sheet += place > 0
            if sheet:  # before the first stand the cells of tracked changes
                *rows, rest = (row.count(b"office:value-type=") for row in part.split(b"</table:table-row>"))
                yield Count(sheet, rows, rest)
        overlap = piece[1 - len(_SHEET_START) :]


def _markup_at_most(piece: bytes) -> int:
    return piece.count(b"<") * len('<c r="A1" t="inlineStr">')
