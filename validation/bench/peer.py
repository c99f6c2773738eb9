"""One finite-element point: `python -m validation.bench.peer CASE ORDER LAYERS GHZ [mirrored]`.

Prints the seconds for meshing, assembling and solving, and the rows of S, as JSON.
"""

import json
import sys
import time
from dataclasses import replace

import ngsolve

from validation.fem import CASES, solve

if __name__ == "__main__":
    name, order, layers, gigahertz, *mirrored = sys.argv[1:]
    case = CASES[name]()
    if mirrored and "z" not in case.mirrors:
        case = replace(case, mirrors={**case.mirrors, "z": "em"})
    start = time.perf_counter()
    with ngsolve.TaskManager():
        rows = solve(case, int(order), int(layers), [float(gigahertz)])
    entries = [[row["to"], row["from"], row["s"].real, row["s"].imag] for row in rows]
    print(json.dumps({"seconds": time.perf_counter() - start, "entries": entries}))
