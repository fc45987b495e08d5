"""A Word document."""

import io
from datetime import UTC, datetime

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.section import Section
from docx.shared import Cm, Pt, RGBColor
from docx.table import Table
from docx.text.paragraph import Paragraph

from brise.figures.chart import Chart
from brise.figures.still import draw
from brise.report.fonts import choose_fonts
from brise.report.parts import Listing, Part, Text, title_of

# In points.
_WIDTH = 482  # inside margins of 2 cm
_SIZES = {
    "title": 16, "heading": 14, "subheading": 12, "verdict": 11.5, "body": 9.5, "warning": 9, "small": 8, "label": 10,
    "cell": 8,
}  # fmt: skip
_AFTER_A_PARAGRAPH, _AROUND_A_CELL, _BESIDE_A_CELL = 5, 1.5, 3
_LINE = 1.25  # of the size
_TALLEST = 595  # points; a page, less room for a title and a caption
_WORD_STYLES = {"title": "Heading 1", "heading": "Heading 1", "subheading": "Heading 2", "label": "Heading 2"}
_LONGEST_PROPERTY = 255  # characters; the format's limit
_KEPT_ON_ONE_PAGE = 300  # characters in a cell; Word would cut off a row that is taller than a page
_TWIPS_PER_POINT = 20


def write(parts: list[Part]) -> bytes:
    document = docx.Document()
    document.core_properties.title = title_of(parts)[:_LONGEST_PROPERTY]
    document.core_properties.author = document.core_properties.comments = ""  # python-docx would name itself
    document.core_properties.created = document.core_properties.modified = datetime.now(UTC)
    # The library's template is of Word 2010, which later versions open in compatibility mode.
    [mode] = document.settings.element.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']")
    mode.set(qn("w:val"), "15")
    page = document.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
    _number_the_pages(page)
    document.styles["Normal"].font.name = "Calibri"
    writer = _Writer(document)
    for part in choose_fonts(parts).noted(parts, "the figures"):
        writer.add(part)
    saved = io.BytesIO()
    document.save(saved)
    return saved.getvalue()


def _number_the_pages(page: Section) -> None:
    paragraph = page.footer.paragraphs[0]
    paragraph.alignment, page.footer_distance = WD_ALIGN_PARAGRAPH.CENTER, Cm(1)  # inside the margin
    number = paragraph.add_run("1")
    number.font.size = Pt(_SIZES["small"])
    _child(paragraph._p, "fldSimple", instr="PAGE").append(number._r)


class _Writer:
    def __init__(self, document: Document) -> None:
        self._document = document

    def add(self, part: Part) -> None:
        if isinstance(part, Text):
            before = 3 * _AFTER_A_PARAGRAPH if part.style in ("heading", "subheading") else 0
            self._paragraph(part.text, part.style, before).paragraph_format.page_break_before = part.on_a_new_page
            return
        self._paragraph(part.title, "label", before=_AFTER_A_PARAGRAPH)
        if isinstance(part, Chart):
            self._picture(part)
            self._paragraph(part.caption, "small", before=_AFTER_A_PARAGRAPH)
        else:
            self._table(part)
            self._paragraph(part.footnote, "small", before=_AFTER_A_PARAGRAPH)

    def _paragraph(self, text: str, style: str, before: float) -> Paragraph:
        paragraph = self._document.add_paragraph(style=_WORD_STYLES.get(style))
        if style == "warning":
            flag = paragraph.add_run("Warning. ")
            flag.bold, flag.font.color.rgb = True, RGBColor(0xA8, 0x48, 0x00)
        paragraph.add_run(text).bold = True if style == "verdict" else None
        self._set(paragraph, style, before, _AFTER_A_PARAGRAPH)
        return paragraph

    def _set(self, paragraph: Paragraph, style: str, before: float, after: float) -> None:
        size, form = _SIZES[style], paragraph.paragraph_format
        for run in paragraph.runs:
            run.font.size = Pt(size)
        form.line_spacing = Pt(size * _LINE)
        form.space_before, form.space_after = Pt(before), Pt(after)

    def _picture(self, chart: Chart) -> None:
        paragraph = self._document.add_paragraph()
        picture = paragraph.add_run().add_picture(io.BytesIO(draw(chart, "png")), width=Pt(_WIDTH))
        if picture.height.pt > _TALLEST:
            picture.width, picture.height = Pt(picture.width.pt * _TALLEST / picture.height.pt), Pt(_TALLEST)
        picture._inline.docPr.set("descr", chart.alt)
        form = paragraph.paragraph_format
        form.keep_with_next, form.line_spacing, form.space_after = True, 1, Pt(0)

    def _table(self, part: Listing) -> None:
        table, numeric = self._document.add_table(0, len(part.widths)), part.numeric
        table.autofit = False
        for column, share in zip(table.columns, part.widths, strict=True):
            column.width = Pt(_WIDTH * share)
        _rule(table, _BESIDE_A_CELL)
        for number, texts in enumerate(part.rows):
            row, is_heading = table.add_row(), number == 0 or len(texts) == 1
            cells = row.cells
            if max(map(len, texts)) <= _KEPT_ON_ONE_PAGE:
                _child(row._tr.get_or_add_trPr(), "cantSplit")
            if len(texts) == 1:
                cells[0].merge(cells[-1])
            for cell, text, is_number in zip(cells, texts, numeric, strict=False):
                paragraph = cell.paragraphs[0]
                paragraph.add_run(text).bold = is_heading
                self._set(paragraph, "cell", _AROUND_A_CELL, _AROUND_A_CELL)
                paragraph.paragraph_format.keep_with_next = is_heading
                if is_number:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        _child(table.rows[0]._tr.get_or_add_trPr(), "tblHeader")  # repeats on every page
        for cell in table.rows[0].cells:
            _line(_child(cell._tc.get_or_add_tcPr(), "tcBorders"), "bottom", "000000")


def _rule(table: Table, padding: float) -> None:
    """Lines across and none down, as journals set tables. Word wants these elements in this order."""
    properties = table._tbl.tblPr
    borders, margins = _child(properties, "tblBorders"), _child(properties, "tblCellMar")
    for side, colour in (("top", "000000"), ("bottom", "000000"), ("insideH", "DDDDDD")):
        _line(borders, side, colour)
    for side in ("left", "right"):
        _child(margins, side, w=str(int(padding * _TWIPS_PER_POINT)), type="dxa")
    layout = properties.find(qn("w:tblLayout"))
    layout.addprevious(borders)
    layout.addnext(margins)


def _line(borders: BaseOxmlElement, side: str, colour: str) -> None:
    _child(borders, side, val="single", sz="4", color=colour)


def _child(parent: BaseOxmlElement, tag: str, **attributes: str) -> BaseOxmlElement:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(element)
    return element
