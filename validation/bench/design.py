"""A part from CAD, sensitivities, verdicts and synthesis."""

from pathlib import Path

import yaml

from validation.bench.processes import ROOT, band, finite_element_point, measure, print_table, run

ARRAY = "slot-array --guide WR-90 --frequency 9.375 --width 1.6 --thickness 1.27"
# Each with its target in finite-element points.
REQUESTS = {
    "filter of order 6": (
        "filter --guide WR-90 --band 10.9:11.1 --return-loss 24 --order 6 --thickness 2",
        2,
    ),
    "row of 12 slots": (f"{ARRAY} --slots 12 --taper chebyshev:30", 4),
    "8 by 8 slots": (f"{ARRAY} --slots 8 --rows 8 --taper chebyshev:25", 40),
}


def solid(scratch: Path) -> None:
    """A tee with a screw."""
    tee = {
        "type": "tee",
        "section": "WR-90",
        "length": 24,
        "branches": {"e": {"section": "WR-90", "wall": "top", "angle": 90}},
        "posts": {"screw": {"wall": "bottom", "at": [2, 3], "diameter": 3, "depth": 4}},
    }
    source, step = scratch / "tee.yaml", scratch / "tee.step"
    ports = {name: f"tee.{name}" for name in "12e"}
    source.write_text(yaml.safe_dump({"sweep": 10, "blocks": {"tee": tee}, "ports": ports}))
    measure("-m", "crossslot", "draw", source, "-o", step, runs=1)
    faces = {
        "1": {"at": [0, 0, 0], "up": [0, 1, 0]},
        "2": {"at": [0, 0, 24], "up": [0, 1, 0]},
        "e": {"at": [0, 18.08, 12], "up": [0, 0, -1]},
    }
    netlist = {"blocks": {"tee": {"type": "solid", "file": step.name, "ports": faces}}}
    one, all_ = (
        run(scratch, netlist, runs=1, ports=ports, sweep=sweep)
        for sweep in (12.4, band(8.2, 12.4, 201))
    )
    row = [one.seconds, all_.seconds, round(all_.megabytes), all_.seconds / one.seconds, 6]
    print_table("A solid", ["one point, s", "201 points, s", "MB", "ratio", "target"], [row])


def sensitivities(scratch: Path) -> None:
    netlist = yaml.safe_load((ROOT / "netlists" / "iris-filter.yaml").read_text())
    netlist["parameters"]["thickness"] = 2
    netlist["circuits"]["window"]["blocks"]["plate"]["thickness"] = "thickness"
    plain, varied = run(scratch, netlist), run(scratch, netlist, "--sensitivity", "*")
    row = [plain.seconds, varied.seconds, varied.seconds / plain.seconds, 3]
    print_table(
        "Ten parameters of the iris filter", ["run, s", "with them", "ratio", "target"], [row]
    )


def verdicts(scratch: Path) -> None:
    """Each shipped netlist that has specifications, with them and without."""
    rows = []
    for path in sorted((ROOT / "netlists").glob("*.yaml")):
        if "specifications" in yaml.safe_load(path.read_text()):
            runs = 1 if "meander" in path.name else 5
            plain, judged = (
                run(scratch, path, runs=runs, **x) for x in ({"specifications": []}, {})
            )
            rows.append([path.stem, plain.seconds, judged.seconds, judged.seconds / plain.seconds])
    plain, judged = (sum(row[column] for row in rows) for column in (1, 2))
    header = ["netlist", "without, s", "with them, s", "ratio"]
    print_table("Specifications", header, [*rows, ["all", plain, judged, judged / plain]])


def synthesis(scratch: Path) -> None:
    point, rows = finite_element_point().seconds, []
    for name, (request, target) in REQUESTS.items():
        words = "synthesize", *request.split(), "-o", scratch / "made.yaml"
        usage = measure("-m", "crossslot", *words, runs=1)
        rows.append([name, usage.seconds, round(usage.megabytes), usage.seconds / point, target])
    header = ["request", "s", "MB", "points", "target"]
    print_table(f"Synthesis; one finite-element point is {point:.3g} s", header, rows)
