"""One topic a file, each with its `Case`s."""
