"""Files that other programs read or write: HDF5, Touchstone, CSV and JUnit."""
