"""The text on one sheet and each table, whole, on another. Text is never written as a formula."""

import io
from dataclasses import replace

import pandas as pd
import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from brise.figures.wrapping import shortened
from brise.present.tables import PVALUES
from brise.report.parts import Listing, Part, Text
from brise.text import visible

_CHARACTERS_PER_LINE = 110  # a cautious count for the summary's column
_LINE_POINTS = 15
_TALLEST_ROW = 409  # points; Excel's limit
_MOST_ROWS = 1_048_576 - 3  # of a sheet, less the headings and the remark
_LONGEST_TITLE = 28  # of a sheet's 31 characters
_LONGEST_CELL = 32_767  # characters; Excel's limit, at which the end would go unmarked


def write(parts: list[Part]) -> bytes:
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True, "nan_inf_to_errors": True}) as workbook:
        bold, wrap = (workbook.add_format({"bold": flag, "text_wrap": True, "valign": "top"}) for flag in (True, False))
        parts = list(parts)
        texts = dict.fromkeys(part for part in parts if isinstance(part, Text) and part.style != "heading")
        if texts:
            summary = workbook.add_worksheet("Summary")
            summary.set_column(0, 0, 130)
        for row, text in enumerate(texts):
            words = f"Warning. {text.text}" if text.style == "warning" else text.text
            _write_text(summary, row, 0, words, bold if text.style in ("title", "verdict") else wrap)
            lines = len(words) // _CHARACTERS_PER_LINE + 1
            summary.set_row(row, min(_LINE_POINTS * lines + 6, _TALLEST_ROW))  # not every program fits wrapped rows
        decimals = workbook.add_format({"num_format": "0.000"})
        pvalues = workbook.add_format({"num_format": '[<0.0001]0.0E+00;[>0.99]"> 0.99";0.0000'})
        for part in (sheet for one in parts if isinstance(one, Listing) for sheet in _in_sheets(one)):
            sheet = workbook.add_worksheet(part.title)
            sheet.freeze_panes(1, 0)
            for column, (heading, cells) in enumerate(part.table.items()):
                _write_text(sheet, 0, column, str(heading), bold)
                for row, cell in enumerate(cells.tolist(), 1):
                    if isinstance(cell, str):
                        _write_text(sheet, row, column, cell)
                    elif isinstance(cell, bool):
                        sheet.write_boolean(row, column, cell)
                    elif not pd.isna(cell):
                        shown = pvalues if (heading in PVALUES) else decimals
                        sheet.write_number(row, column, cell, shown if isinstance(cell, float) else None)
            sheet.autofit(450)
            _write_text(sheet, len(part.table) + 2, 0, part.remark)
    return saved.getvalue()


def _in_sheets(part: Listing) -> list[Listing]:
    """XlsxWriter silently passes over a row that Excel has no room for."""
    starts = range(0, len(part.table), _MOST_ROWS)
    if len(starts) < 2:
        return [part]
    return [
        replace(part, title=f"{part.title[:_LONGEST_TITLE]} {number}", table=part.table[start : start + _MOST_ROWS])
        for number, start in enumerate(starts, 1)
    ]


def _write_text(sheet: Worksheet, row: int, column: int, text: str, *style: Format) -> None:
    text = visible(text)
    # Excel counts a character beyond the first 65,536 as two.
    beyond = 0 if text.isascii() else sum(ord(character) > 0xFFFF for character in text)
    text = shortened(text, max(_LONGEST_CELL - beyond, _LONGEST_CELL // 2))
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)
