"""The admittance that each kind of region shows to its apertures.

The impedance of free space is 1. A *form* is j k0 times an admittance.
"""
