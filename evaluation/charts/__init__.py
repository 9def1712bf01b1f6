"""Charts, as the JSON that plotly.js draws. Plotly's Python classes are slow to load."""
