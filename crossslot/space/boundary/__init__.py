"""The air as solids that are given by their faces, as a CAD program holds them."""
