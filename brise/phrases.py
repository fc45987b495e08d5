"""Small pieces of sentences."""

from collections.abc import Iterable

_LARGEST_SHOWN = 0.99
_SMALLEST_SHOWN = 1e-300  # just above where floating point runs out


def listing(names: Iterable[object], most: int = 6) -> str:
    items = [str(name) for name in names]
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def in_a_row(phrases: Iterable[object], most: int = 6) -> str:
    """As `listing`, with "and" before the last."""
    *first, last = [str(phrase) for phrase in phrases]
    if len(first) >= most:
        return listing([*first, last], most)
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def percent(share: float) -> str:
    """Never 0% or 100% unless it is so."""
    for decimals in range(0, 8):
        text = f"{100 * share:.{decimals}f}"
        if share in (0, 1) or 0 < float(text) < 100:
            break
    return f"{text}%"


def p_text(pvalue: float) -> str:
    """Three significant digits, and never 0 or 1."""
    if pvalue > _LARGEST_SHOWN:
        return f"> {_LARGEST_SHOWN}"
    return f"< {_SMALLEST_SHOWN:g}" if pvalue < _SMALLEST_SHOWN else f"{pvalue:.3g}"


def p_phrase(pvalue: float) -> str:
    return f"p {p_text(pvalue)}" if pvalue < _SMALLEST_SHOWN or pvalue > _LARGEST_SHOWN else f"p = {p_text(pvalue)}"


def p_beside_level(pvalue: float, alpha: float) -> str:
    """With more digits where rounding would take it to the level."""
    return f"p = {pvalue:.7g}" if pvalue > alpha >= float(f"{pvalue:.3g}") else p_phrase(pvalue)


def against(names: Iterable[str]) -> str:
    return "“{}” against “{}”".format(*names)
