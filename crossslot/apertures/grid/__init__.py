"""Outlines whose edges all run along x or y: products of functions of x and of y, cell by cell."""
