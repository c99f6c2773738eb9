"""`crossslot new`"""

import os
from pathlib import Path

import click

from crossslot.cli import options
from crossslot.cli.console import print_table, say
from crossslot.errors import InputError, Place, Problem
from crossslot.shipped import shipped_folder
from crossslot.text import shell_command, suggest


@click.command()
@click.argument("example", required=False)
@options.output_option("EXAMPLE.yaml")
def command(example: str | None, output: Path | None) -> None:
    """Copy an example netlist to start from, or list the examples.

    \b
    Example:
      crossslot new iris-filter -o my-filter.yaml
    """
    examples = {path.stem: path for path in sorted(shipped_folder("netlists").glob("*.yaml"))}
    if example is None:
        print_table(["example", "title"], [(name, _title(path)) for name, path in examples.items()])
        return
    name = example.lower().removesuffix(".yaml")
    if name not in examples:
        hint = suggest(name, examples) or "; `crossslot new` lists them"
        raise InputError(f"there is no example '{example}'{hint}")
    output = output or Path()
    if os.path.isdir(output):
        output /= examples[name].name
    _copy(examples[name], output)
    say(f"next: {shell_command(['crossslot', 'run', str(output)])}")


def _title(path: Path) -> str:
    import yaml

    return yaml.load(path.read_bytes(), yaml.BaseLoader).get("title", "")


def _copy(example: Path, output: Path) -> None:
    """The tables and sub-circuits that the example reads go with it."""
    from crossslot.formats.atomic import check_outputs, write_file
    from crossslot.netlist import load_netlist

    copies = {output: example.read_bytes()}
    for path in load_netlist(example).inputs[1:]:
        copy = output.parent / path.resolve().relative_to(example.resolve().parent)
        if not (os.path.isfile(copy) and copy.read_bytes() == path.read_bytes()):
            copies[copy] = path.read_bytes()
    if taken := [copy for copy in copies if os.path.lexists(copy)]:
        cause = "it exists, and is not overwritten; choose another place with -o"
        raise InputError(*(Problem(cause, Place(str(copy))) for copy in taken))
    check_outputs([output])
    for copy, content in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        write_file(copy, content)
        say(f"wrote {copy}")
