"""`jedipy demo`."""

import click

import jedipy
from jedipy.cli.answers import Printer
from jedipy.cli.options import diversify_options, format_option, plan_option
from jedipy.cli.output import finish, show
from jedipy.internal import SAMPLES, GraphInRun
from jedipy.model.run import Run

_TEMPLATE = """\
SELECT ?ancestor ?score ?path1 ?path2 WHERE {{
  ?ancestor :hasChild-> :Margrethe_II .
  ?ancestor :hasChild-> :Carl_XVI_Gustaf .
}}
DIVERSIFY {k} LAMBDA {lambda_:g} AS ?score
"""
_DEFAULTS = {"k": 3, "lambda_": 0.5}
QUERY = _TEMPLATE.format_map(_DEFAULTS)

_QUESTION = "How are Margrethe II of Denmark and Carl XVI Gustaf of Sweden related?\n\n"
_NEXT_STEPS = """
Next, weigh variety more against shortness, ask your own question, or open the web page:

  jedipy demo --lambda 0.8
  jedipy query -d sample 'SELECT * { :Victoria :hasChild-> :Charles_III }'
  jedipy relate -d sample 'Ingrid Bergman' 'Federico Fellini'
  jedipy serve
"""


@click.command(short_help="Show how two royal families are related, on the bundled data.")
@diversify_options
@format_option()
@plan_option
def demo(k: int | None, lambda_: float | None, output_format: str, plan: bool) -> None:
    """Find three short and unlike ways in which the Danish and Swedish royal families are related."""
    (royals, *_), _schema = SAMPLES["sample"]
    graph = GraphInRun(Run(), jedipy.open(royals))
    printer = Printer(graph.answer(QUERY, k=k, lambda_=lambda_), graph, width=100)
    if output_format == "table":
        given = {name: value for name, value in {"k": k, "lambda_": lambda_}.items() if value is not None}
        lines = _TEMPLATE.format_map(_DEFAULTS | given).splitlines()
        show([_QUESTION, *(f"  {line}\n" for line in lines), "\n"])
    printer.write(output_format)
    if output_format == "table":
        show([_NEXT_STEPS])
    finish(graph.run, plan=plan)
