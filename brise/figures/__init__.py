"""Results in, charts out. A chart is described once, and drawn with plotly or with matplotlib."""
