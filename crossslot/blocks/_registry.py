"""Finds a block by its type. Only the blocks that a netlist uses are imported."""

import re
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from crossslot.blocks._base import Block
from crossslot.keys.mistakes import Mistakes

ENTRY_POINT_GROUP = "crossslot.blocks"


def block_types() -> list[str]:
    """The built-in types, and those of installed plug-ins."""
    return sorted({*_built_in(), *_plug_ins()})


def find_block(name: str) -> type[Block] | None:
    """In any letter case. A plug-in cannot replace a built-in block."""
    name = _spelt(name)
    if name in _built_in():
        return _built_in_block(name)
    if name not in _plug_ins():
        return None
    entry = _plug_ins()[name]
    try:
        block = entry.load()
    except Exception as error:
        raise Mistakes(f"the plug-in {entry.value} cannot be loaded: {error!r}") from error
    if not (isinstance(block, type) and issubclass(block, Block)):
        raise Mistakes(f"the plug-in {entry.value} is no subclass of crossslot.blocks.Block")
    return block


def _spelt(name: str) -> str:
    return re.sub(r"[\s_\u2010-\u2014\u2212]", "-", name.lower())


@cache
def _built_in() -> frozenset[str]:
    return frozenset(_spelt(path.stem) for path in Path(__file__).parent.glob("[!_]*.py"))


@cache
def _built_in_block(name: str) -> type[Block]:
    module = import_module(f"{__package__}.{name.replace('-', '_')}")
    return next(
        value
        for value in vars(module).values()
        if isinstance(value, type)
        and issubclass(value, Block)
        and value.__module__ == module.__name__
    )


@cache
def _plug_ins() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {_spelt(entry.name): entry for entry in entry_points(group=ENTRY_POINT_GROUP)}
