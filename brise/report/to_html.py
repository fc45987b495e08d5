"""One HTML file that needs no network."""

from pathlib import Path

from jinja2 import Environment
from markupsafe import Markup
from plotly import io
from plotly.offline import get_plotlyjs

from brise.figures.chart import Chart
from brise.figures.interactive import CONFIG, to_plotly
from brise.report.parts import Part, title_of


def _plot(chart: Chart) -> Markup:
    figure = to_plotly(chart).to_dict()
    # Set on the figure itself, the whole template would be checked again for each chart.
    figure["layout"]["template"] = io.templates["plotly_white"].to_plotly_json()
    options = {"config": CONFIG, "default_height": chart.height}
    return Markup(io.to_html(figure, validate=False, full_html=False, include_plotlyjs=False, **options))


def write(parts: list[Part]) -> bytes:
    template = Environment(autoescape=True).from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
    labelled = [(type(part).__name__, part) for part in parts]
    return template.render(title=title_of(parts), parts=labelled, plot=_plot, plotly=Markup(get_plotlyjs())).encode()
