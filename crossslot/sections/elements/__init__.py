"""High-order finite elements on an outline, with thin layers along its walls and corners."""
