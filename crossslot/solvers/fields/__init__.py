"""The field inside the regions, from a solved network; eqs. (31) to (33)."""
