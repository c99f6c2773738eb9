"""`crossslot schema`"""

import click

from crossslot.cli.console import print_json


@click.command()
def command() -> None:
    """Print the netlist's JSON Schema, for editors.

    \b
    Example:
      crossslot schema > crossslot.schema.json
    """
    from crossslot.netlist import netlist_schema

    print_json(netlist_schema())
