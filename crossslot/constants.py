"""Physical constants, and the array types that the package names in its signatures."""

from typing import Any

from numpy.typing import NDArray

LIGHT_SPEED = 299_792_458.0
FREE_SPACE_IMPEDANCE = 376.730313412
# The usual figure for dry air at sea level, as an amplitude in V/m.
AIR_BREAKDOWN = 3e6
# Millimetres in a metre.
MM = 1e3

Array = NDArray[Any]
