"""The result of a sweep, and the figures that follow from it."""
