"""From a requirement to a netlist. Lengths are in mm and frequencies in GHz, as in that netlist."""
