"""A circuit's air in space, in the axes of `draw`: which region holds a point, and its edges."""
