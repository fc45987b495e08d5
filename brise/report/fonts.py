"""Fonts for a document's characters. Missing glyphs fail silently in PDFs and pictures, so they are listed."""

from dataclasses import dataclass

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from brise.report.document import Part, Text, all_text

_BUNDLED = "DejaVu Sans"


@dataclass(frozen=True)
class Fonts:
    families: list[str]
    lacking: str

    def noted(self, parts: list[Part], where: str) -> list[Part]:
        if not self.lacking:
            return parts
        codes = ", ".join(f"U+{ord(character):04X}" for character in self.lacking)
        text = (
            f"No font on this computer has these characters, so {where} may show boxes for them: {codes}. The "
            "HTML report has them as typed."
        )
        return [parts[0], Text("warning", text), *parts[1:]]


def bundled_file() -> str:
    return str(font_manager.findfont(_BUNDLED))


def choose_fonts(parts: list[Part]) -> Fonts:
    wanted = {character for text in all_text(parts) for character in text if character.isprintable()}
    families = []
    # The last-resort font draws a box for everything.
    installed = [
        entry for entry in font_manager.fontManager.ttflist if entry.style == "normal" and "Last" not in entry.name
    ]
    for entry in sorted(
        installed,
        key=lambda entry: (
            entry.name != _BUNDLED,
            entry.weight not in (400, "normal"),
            "Sans" not in entry.name,
            entry.name,
        ),
    ):
        try:
            covered = wanted & set(map(chr, FT2Font(entry.fname).get_charmap()))
        except (OSError, RuntimeError):
            continue
        if covered and entry.name not in families:
            families.append(entry.name)
            wanted -= covered
        if not wanted:
            break
    return Fonts(families, "".join(sorted(wanted)))
