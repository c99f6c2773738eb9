"""All that a program or a netlist can rely on, as a list of lines.

After a release, `python -m tests.tool.surface` prints the list to pin.
"""

import dataclasses
import importlib
import inspect
import re

from crossslot.cli import cli
from crossslot.netlist import netlist_schema

PUBLIC = ("", ".blocks", ".keys", ".sections", ".structure", ".solvers")


def python_names():
    for module in (importlib.import_module(f"crossslot{name}") for name in PUBLIC):
        for name in module.__all__:
            yield from described(f"{module.__name__}.{name}", getattr(module, name))


def described(path, thing):
    """Arguments keep their names and, unless only a keyword reaches them, their places."""
    yield path
    if inspect.isfunction(thing) or (dataclasses.is_dataclass(thing) and inspect.isclass(thing)):
        for place, argument in enumerate(inspect.signature(thing).parameters.values()):
            where = "keyword" if argument.kind == argument.KEYWORD_ONLY else place
            yield f"{path}({where}: {argument.name})"
            if argument.default is not argument.empty:
                yield f"{path}({argument.name} is optional)"
    if inspect.isclass(thing):
        for base in (each for each in thing.__mro__ if each.__module__.startswith("crossslot")):
            for name in (name for name in vars(base) if not name.startswith(("_", "model_c"))):
                yield from described(f"{path}.{name}", inspect.getattr_static(thing, name))


def command_line():
    for name in cli.list_commands(None):
        yield f"crossslot {name}"
        for option in cli.get_command(None, name).params:
            flags = (flag for flag in (*option.opts, *option.secondary_opts) if flag[0] == "-")
            yield from (f"crossslot {name} {flag}" for flag in flags)


def netlist_keys(schema, path="netlist"):
    """An alternative is named after the block type or the shape that selects it."""
    if isinstance(schema, list):
        for each in schema:
            yield from netlist_keys(each, path)
    elif isinstance(schema, dict):
        keys = schema.get("properties", {})
        selector = keys.get("shape") or schema.get("if", {}).get("properties", {}).get("type", {})
        if chosen := re.findall(r"'(?:const|enum)': \[?'([\w-]+)", str(selector)):
            path += f"[{chosen[0]}]"
        for keyword, inner in schema.items():
            if keyword in ("properties", "$defs"):
                for key, value in inner.items():
                    yield f"{path}.{key}"
                    yield from netlist_keys(value, f"{path}.{key}")
            elif keyword != "if":
                yield from netlist_keys(inner, path)


def surface():
    return {*python_names(), *command_line(), *netlist_keys(netlist_schema())}


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
