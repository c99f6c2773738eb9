"""Pictures of results, modes and geometry. They need the extra `plot`."""
