"""Full-wave simulation of waveguide parts and slot antennas. Inside, all units are SI.

These names are the public API; docs/python.md shows them at work. Each loads on first use.
"""

import importlib
from typing import TYPE_CHECKING

from crossslot.version import __version__ as __version__

if TYPE_CHECKING:
    from crossslot.analysis.field import Field as Field
    from crossslot.analysis.field import solve_field as solve_field
    from crossslot.analysis.simulate import simulate as simulate
    from crossslot.errors import InputError as InputError
    from crossslot.formats.hdf5 import read_result as read_result
    from crossslot.formats.hdf5 import write_result as write_result
    from crossslot.formats.touchstone_writer import to_network as to_network
    from crossslot.netlist import Netlist as Netlist
    from crossslot.netlist import build_netlist as build_netlist
    from crossslot.netlist import load_netlist as load_netlist
    from crossslot.netlist import parse_netlist as parse_netlist
    from crossslot.results.antenna import antenna_figures as antenna_figures
    from crossslot.results.drive import active_reflection as active_reflection
    from crossslot.results.drive import driven_pattern as driven_pattern
    from crossslot.results.feed import feed_figures as feed_figures
    from crossslot.results.polarisation import co_and_cross as co_and_cross
    from crossslot.results.result import Result as Result
    from crossslot.studies.specifications import check_specifications as check_specifications

_HOMES = {
    "Field": "analysis.field",
    "InputError": "errors",
    "Netlist": "netlist",
    "Result": "results.result",
    "active_reflection": "results.drive",
    "antenna_figures": "results.antenna",
    "build_netlist": "netlist",
    "check_specifications": "studies.specifications",
    "driven_pattern": "results.drive",
    "co_and_cross": "results.polarisation",
    "feed_figures": "results.feed",
    "load_netlist": "netlist",
    "parse_netlist": "netlist",
    "read_result": "formats.hdf5",
    "simulate": "analysis",
    "solve_field": "analysis.field",
    "to_network": "formats.touchstone_writer",
    "write_result": "formats.hdf5",
}
__all__ = list(_HOMES)

if not TYPE_CHECKING:  # so that a type checker still reports a misspelt name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
