"""The routes that serve the page. They take and give JSON, and may change with it."""

from flask import Blueprint

from jedipy import JediError
from jedipy_webui.api import (
    equivalents,
    examples,
    explain,
    exports,
    facts,
    names,
    opening,
    overview,
    queries,
    setup,
)
from jedipy_webui.api.messages import failure_of, start_clock

api = Blueprint("api", __name__)

for module in (equivalents, examples, explain, exports, facts, names, opening, overview, queries, setup):
    api.register_blueprint(module.routes)

api.before_request(start_clock)
# A mistake in a query is an ordinary answer here: a browser logs every error status to its console.
api.register_error_handler(JediError, failure_of)
