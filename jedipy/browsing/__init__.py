"""What only the web page needs from below the public face. It may change in any release."""

from jedipy.browsing.facts import Values, facts, main_types, neighbours
from jedipy.browsing.names import Completer, entity_named, index_names, labels
from jedipy.browsing.opening import open_endpoint, open_uploads
from jedipy.eval.expressions.values import order_key
from jedipy.formats.packing import InMemory
from jedipy.formats.pair_files import PairRow, parse_pairs
from jedipy.info.overview import usable_prefixes
from jedipy.info.starts import Starts, find_starts
from jedipy.info.suggestion import DEPTH, Chain, cost_variable
from jedipy.relate.explain import Outcome, csv_rows
from jedipy.relate.explain.batch import CSV_HEADER
from jedipy.relate.explain.explanation import PATH_COLUMNS
from jedipy.relate.routes import ROUTE_COLUMNS

__all__ = [
    "CSV_HEADER",
    "DEPTH",
    "PATH_COLUMNS",
    "ROUTE_COLUMNS",
    "Chain",
    "Completer",
    "InMemory",
    "Outcome",
    "PairRow",
    "Starts",
    "Values",
    "cost_variable",
    "csv_rows",
    "entity_named",
    "facts",
    "find_starts",
    "index_names",
    "labels",
    "main_types",
    "neighbours",
    "open_endpoint",
    "open_uploads",
    "order_key",
    "parse_pairs",
    "usable_prefixes",
]
