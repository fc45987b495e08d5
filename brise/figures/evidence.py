"""Charts of how strong the evidence is: against chance, and across k."""

from dataclasses import replace

import numpy as np
from scipy.special import gammaln

from brise.analysis.comparing import Sweep
from brise.analysis.conclusion import is_too_alike
from brise.analysis.outcome import Contrast
from brise.analysis.settings import EXTENSIONS, TEST_NAMES
from brise.figures import chart as c
from brise.figures.chart import Axis, Bars, Chart, Line, Panel, Points
from brise.phrases import p_text
from brise.present.tests import TOO_ALIKE, with_role
from brise.stats.results import Statistic

_FARTHEST_DRAWN = 3  # times the bulk of the null; a statistic further out would squeeze that into a sliver
_LIKENESS = f"These groups are {TOO_ALIKE}, which makes a p-value small without being a difference."


def null_distribution(test: Statistic, name: str, is_secondary: bool = False) -> Chart:
    df = max(test.df, 1)
    bulk = max(df + 5 * np.sqrt(2 * df), np.quantile(test.null, 0.999) if len(test.null) else 0)
    right = 1.08 * float(max(bulk, test.statistic) if test.statistic < _FARTHEST_DRAWN * bulk else bulk)
    x = np.linspace(right / 300, right, 300)
    density = np.exp((df / 2 - 1) * np.log(x) - x / 2 - df / 2 * np.log(2) - gammaln(df / 2))
    marks: list[c.Mark] = []
    top = 0.0 if test.pvalue_asymptotic is None else float(density[3:].max())
    if len(test.null):
        counts, edges = np.histogram(test.null, 60, (0, right))
        heights = counts / len(test.null) / edges[1]
        top = max(top, float(heights.max()))
        marks.append(Bars(edges[:-1] + edges[1] / 2, heights, c.GREY, "shuffled labels", 0.92 * edges[1], upright=True))
    if test.df > 0 and test.pvalue_asymptotic is not None:
        marks.append(Line(x, density, c.GREEN, f"chi-square, {test.df} df"))
    observed = f"real labels: {test.statistic:,.1f}"
    if test.statistic < right:
        marks.append(Line([test.statistic] * 2, [0, top], c.RED, observed, 3))
    else:
        marks.append(
            Points(
                [0.94 * right], [0.1 * top], c.RED, f"{observed}, beyond the axis", texts=[f"{test.statistic:,.0f} →"]
            )
        )
    caption = (
        "The statistic when the labels are shuffled, as if the groups were alike. The p-value is the share at or "
        "beyond the real labels' value."
    )
    return Chart(
        f"{name} against chance (secondary)" if is_secondary else f"{name} against chance",
        caption,
        [Panel(marks, Axis(name, limits=(-right / 100, right)))],
        Axis("Density", limits=(0, 1.05 * top)),
        320,
    )


def against_chance(contrast: Contrast, test: str) -> Chart:
    chart = null_distribution(getattr(contrast.result, test), TEST_NAMES[test], test != contrast.settings.primary)
    if is_too_alike(contrast.result, test, contrast.settings.alpha):
        return replace(chart, caption=f"{chart.caption} {_LIKENESS}")
    return chart


def across_k(contrast: Contrast, sweep: Sweep) -> Chart:
    ks, alpha = sweep.table["k"].to_numpy(), contrast.settings.alpha
    marks: list[c.Mark] = [Line([0, ks.max() + 1], np.log10([alpha, alpha]), c.RED, f"level {alpha:g}", 1, dashed=True)]
    lowest = np.log10(alpha)
    for test, colour in (("c", c.GREEN), ("v", c.PINK)):
        pvalues = sweep.table[f"pvalue_{test}"].to_numpy()
        heights = np.log10(np.maximum(pvalues, 1e-300))
        lowest = min(lowest, heights.min())
        hover = [f"k = {k}\np: {p_text(pvalue)}" for k, pvalue in zip(ks, pvalues, strict=True)]
        name = with_role(test, contrast.settings)
        marks += [
            Line(ks, heights, colour),
            Points(ks, heights, colour, name, 10 if test == "c" else 7, test == "v", hover=hover),
        ]
    ticks = np.arange(0, np.floor(lowest) - 1, -max(1, int(-lowest / 5)))
    kind = "permutation" if sweep.by_permutation else "chi-square"
    y = Axis(
        f"p-value ({kind})", [f"{10.0**tick:g}" for tick in ticks], ticks, (1.08 * np.floor(lowest), -0.05 * lowest)
    )
    caption = (
        f"A sensitivity check. Report the k that you chose beforehand ({contrast.result.k}), never the one with "
        "the smallest p-value."
    )
    if contrast.settings.primary in EXTENSIONS:
        caption += f" These are the paper's tests; {TEST_NAMES[contrast.settings.primary]} was not repeated at other k."
    if contrast.result.apart:
        caption += f" {_LIKENESS}"
    return Chart("The p-value across k", caption, [Panel(marks, Axis("k, the number of neighbours"))], y, 320)
