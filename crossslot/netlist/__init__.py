"""From a netlist's text to a checked circuit."""

from crossslot.netlist.loading import build_netlist, load_netlist, parse_netlist, read_section
from crossslot.netlist.netlist import Netlist
from crossslot.netlist.rewriting import rewrite_parameters
from crossslot.netlist.schema import netlist_schema
from crossslot.netlist.specifications import Specification

__all__ = [
    "Netlist",
    "Specification",
    "build_netlist",
    "load_netlist",
    "netlist_schema",
    "parse_netlist",
    "read_section",
    "rewrite_parameters",
]
