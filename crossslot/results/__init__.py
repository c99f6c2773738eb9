"""Results: their files, the figures that follow from them, and their plots."""
