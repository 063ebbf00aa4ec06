"""The smallest Dash app. Its round trip is the unit in which the page's delays are counted."""

from dash import Dash, Input, Output, html

app = Dash(__name__, shared_storage=None, health_endpoint="healthz")
app.layout = html.Div([html.Button("Go", id="go", n_clicks=0), html.Div(id="answer")])
app.callback(Output("answer", "children"), Input("go", "n_clicks"))(lambda clicks: clicks)
server = app.server
