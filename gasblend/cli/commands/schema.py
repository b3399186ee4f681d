"""gasblend schema"""

import click

from gasblend.case.schema import DocumentKind, schema_text
from gasblend.cli.output import say


@click.command("schema")
@click.argument("kind", type=click.Choice(["case", "result", "study"]), default="case")
@click.option("--version", metavar="VERSION", help="A format version; by default the latest.")
def command(kind: DocumentKind, version: str | None) -> None:
    """Print the JSON Schema of a case, a result or a study file."""
    say(schema_text(kind, version), nl=False)
