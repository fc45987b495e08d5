"""Where the cells of an .xlsb sheet lie. Its parts are runs of records, which Microsoft's [MS-XLSB] describes."""

import io
import struct
from collections.abc import Iterator
from typing import IO

_ROW, _CELL_OF_SHARED_TEXT, _SHARED_TEXT, _SHEET = 0, 7, 19, 156
_FILLED_CELLS = frozenset(range(2, 12))  # values and formulas of each type; 1 is a blank that only has a format
_LINK_OFFSET = 8  # in a sheet's record, after its visibility and its number
_MORE = 0x80  # in a byte of a record's kind or size: another byte follows
_MOST_SIZE_BYTES = 4
_FIRST_NUMBER, _COLUMN_AND_TEXT = struct.Struct("<I").unpack_from, struct.Struct("<I4xI").unpack_from


def sheet_links(workbook: IO[bytes]) -> dict[str, str]:
    """By each sheet's name, the id under which the workbook's links give its part."""
    links = {}
    for kind, body in _records(workbook):
        if kind == _SHEET:
            link, end = _text(body, _LINK_OFFSET)
            links[_text(body, end)[0]] = link
    return links


def shared_lengths(part: IO[bytes]) -> list[int]:
    return [len(_text(body, 1)[0]) for kind, body in _records(part) if kind == _SHARED_TEXT]


def filled_rows(sheet: IO[bytes], shared: list[int]) -> Iterator[tuple[int, list[int], int]]:
    """Each row that holds something, its filled columns, both counted from 0, and the length of its shared texts."""
    row = text = 0
    columns: list[int] = []
    for kind, body in _records(sheet):
        if kind == _CELL_OF_SHARED_TEXT:
            column, place = _COLUMN_AND_TEXT(body)
            columns.append(column)
            text += shared[place]
        elif kind in _FILLED_CELLS:
            columns += _FIRST_NUMBER(body)
        elif kind == _ROW:
            if columns:
                yield row, columns, text
            (row,), columns, text = _FIRST_NUMBER(body), [], 0
    if columns:
        yield row, columns, text


def _records(part: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each kind and body, unpacking no further than it is asked. Most records state kind and size in a byte each."""
    stream = io.BufferedReader(part)  # type: ignore[type-var]
    while len(head := stream.read(2)) == 2:
        kind, size = head
        if kind >= _MORE:
            kind, size = kind - _MORE + size * _MORE, _size(stream.read(1), stream)
        elif size >= _MORE:
            size = _size(head[1:], stream)
        yield kind, stream.read(size)
    if head:
        raise ValueError("a record is cut off")


def _size(byte: bytes, stream: IO[bytes]) -> int:
    """From its first byte on. Each gives seven bits, the lowest first."""
    size = 0
    for place in range(_MOST_SIZE_BYTES):
        if not byte:
            break
        size += byte[0] % _MORE * _MORE**place
        if byte[0] < _MORE:
            return size
        byte = stream.read(1)
    raise ValueError("a record is cut off")


def _text(body: bytes, place: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<i", body, place)  # -1 where there is none
    start = place + 4
    end = start + 2 * max(length, 0)
    return body[start:end].decode("utf-16-le"), end
