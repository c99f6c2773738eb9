"""The largest input that is read. Each limit is far above real use; docs/limits.md lists them."""

NETLIST_BYTES = 2_000_000
TABLE_BYTES = 2_000_000
TOUCHSTONE_BYTES = 50_000_000
STEP_BYTES = 20_000_000
STEP_FACES = 1000
FILES = 200

NESTING = 40
VALUES = 100_000  # in one file, with every alias written out
NAME_CHARACTERS = 100
EXPRESSION_CHARACTERS = 1000
EXPRESSION_NESTING = 30
DEFINITION_DEPTH = 30  # sections defined through sections, or circuits through circuits
ENTRIES = 20_000  # blocks, openings, chains and ports, with every repetition written out
PROBLEMS = 100

POINTS = 100_001
PORT_MODES = 1000
S_VALUES = 50_000_000
FAR_FIELD_VALUES = 50_000_000

POLYGON_CORNERS = 200
SLENDERNESS = 10_000  # length over width of a section
FLARE_SLOPE = 50  # of the walls of a horn on plates
SHORTEST_SIZE = 1e-9  # m
LONGEST_LENGTH = 1e5  # m
HIGHEST_FREQUENCY = 1e14  # Hz

# Electrical sizes, in wavelengths at the top of the sweep.
SECTION_WAVELENGTHS = 30
SMALLEST_SECTION_WAVELENGTHS = 1e-3
SMALLEST_PORT_WAVELENGTHS = 1e-2
SOLID_WAVELENGTHS = 20  # across; the memory ends a bulky one much sooner
PART_WAVELENGTHS = 2000  # of any part but a plain line

FINEST_ACCURACY = 1e-9
