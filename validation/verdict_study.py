"""How far verdicts can be trusted: coarsely sampled random netlists, against fine samples.

python -m validation.verdict_study [COUNT [FIRST_SEED]]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crossslot import Netlist, build_netlist, check_specifications
from crossslot.analysis.cores import Cores
from crossslot.analysis.pinning import model_at
from crossslot.analysis.simulate import simulate_at
from crossslot.analysis.verdicts.verdict import Verdict
from crossslot.constants import LIGHT_SPEED
from crossslot.netlist.specifications import LOSSES
from validation.bench.processes import print_table
from validation.fine_sampling import FineSamples
from validation.random_specifications import coarse_mapping

COUNT, FINER = 200, 100
# A search over all directions is repeated at fewer frequencies, since its own grid is that fine.
POINTS_OF_A_WHOLE_PATTERN = 5
# Around the worst samples, so many more are taken, so many times over.
ZOOM_POINTS, ZOOMS = 11, 6


class Trial(NamedTuple):
    """One specification, with its `status` and the margin that the fine samples give it."""

    kind: str
    quantity: str
    status: str
    margin: float
    uncertainty: float
    true_margin: float
    samples_would_pass: bool

    @property
    def is_refuted(self) -> bool:
        return self.status == ("met" if self.true_margin < 0 else "missed")

    @property
    def ratio(self) -> float:
        """The change over its uncertainty. Where the uncertainty is only stated towards the bound,
        because the level is near a null, a change away from the bound is none."""
        if self.margin == self.true_margin:
            return 0.0
        change = self.true_margin - self.margin
        is_near_a_null = self.uncertainty > 3 and change * self.margin > 0
        return 0.0 if is_near_a_null else abs(change) / max(self.uncertainty, 1e-300)


def _with_bounds(seed: int) -> tuple[str, Netlist, list[bool]]:
    """Each bound lies a little inside or outside the worst of the sweep's own samples."""
    (kind, mapping), random = coarse_mapping(seed), np.random.default_rng([3, seed])
    netlist = build_netlist(mapping)
    k0 = 2 * np.pi * np.array(netlist.span) / LIGHT_SPEED
    rough, passes = FineSamples(netlist, model_at(netlist, tuple(k0), 1)), []
    for keys, each in zip(mapping["specifications"], netlist.specifications, strict=True):
        key, sign = ("above", -1) if "above" in keys else ("below", 1)
        points = netlist.frequency[each.covers(netlist.frequency)]
        values = rough.values(each, points if len(points) else np.array([np.mean(each.band)]))
        worst = float(np.clip(sign * np.max(sign * values), -80, 80))
        spare = random.choice([1, 1, 1, -1]) * 10 ** random.uniform(-3, -0.5) * max(abs(worst), 0.1)
        keys[key] = float(f"{worst + sign * spare:.6g}")
        if each.quantity == "edge_taper":
            keys[key] = min(keys[key], 0)
        elif each.quantity in ("return_loss", *LOSSES):
            keys[key] = max(keys[key], 0)
        passes.append(bool(spare > 0))
    return kind, build_netlist(mapping), passes


def _true_margin(fine: FineSamples, verdict: Verdict) -> float:
    """The samples close in on their own worst, and on the verdict's."""
    specification, (low, high) = verdict.specification, verdict.specification.band
    ((side, bound),) = specification.bounds.items()
    sign = 1 if side == "highest" else -1
    is_whole = fine.netlist.far_field and not specification.direction
    is_whole = is_whole and specification.quantity != "return_loss"
    count = POINTS_OF_A_WHOLE_PATTERN if is_whole else FINER * len(fine.netlist.frequency)
    points = np.linspace(low, high, count)
    values = sign * fine.values(specification, points)
    worst = max(values.max(), sign * fine.values(specification, np.array([verdict.frequency]))[0])
    for middle in () if is_whole else {points[np.argmax(values)], verdict.frequency}:
        reach = (high - low) / count
        for _ in range(ZOOMS):
            near = (middle + reach * np.linspace(-1, 1, ZOOM_POINTS)).clip(low, high)
            values = sign * fine.values(specification, near)
            middle, reach, worst = near[np.argmax(values)], reach / 5, max(worst, values.max())
    return float(sign * bound - worst)


def trials(seed: int) -> list[Trial]:
    """The fine samples come from a model that is one level finer everywhere."""
    with Cores(1).blas(is_large=False):
        kind, netlist, passes = _with_bounds(seed)
        result, reached = simulate_at(netlist, None, jobs=1)
        finer = tuple(None if level is None else level + 1 for level in reached)
        k0 = 2 * np.pi * np.array(netlist.span) / LIGHT_SPEED
        fine = FineSamples(replace(netlist, specifications=()), model_at(netlist, tuple(k0), finer))
        return [
            Trial(
                kind,
                each.specification.quantity,
                each.status,
                each.margin,
                each.uncertainty,
                _true_margin(fine, each),
                would_pass,
            )
            for each, would_pass in zip(check_specifications(netlist, result), passes, strict=True)
        ]


def main(count: int = COUNT, first: int = 0) -> None:
    found: list[Trial] = []
    with ProcessPoolExecutor(2) as pool:
        for seed, own in enumerate(pool.map(trials, range(first, first + count)), first):
            found += own
            for each in own:
                line = "{} {} {} {:.6g} {:.2g} {:.6g}".format(*each)
                flag = " <<<" * (each.is_refuted or not each.ratio <= 1)
                print(seed, line, f"{each.ratio:.2f}{flag}", file=sys.stderr, flush=True)
    rows = []
    for quantity in [*sorted({each.quantity for each in found}), "all"]:
        chosen = [each for each in found if quantity in (each.quantity, "all")]
        counts = (
            [each.samples_would_pass and each.true_margin < 0 for each in chosen],
            [each.status == "undecided" for each in chosen],
            [each.is_refuted for each in chosen],
            [each.ratio <= 1 for each in chosen],
        )
        ratios = [each.ratio for each in chosen]
        rows.append(
            [quantity, len(chosen), *map(sum, counts), float(np.median(ratios)), max(ratios)]
        )
    header = ["quantity", "verdicts", "wrongly met at the sweep's points", "undecided", "refuted"]
    header += ["change within the uncertainty", "median ratio", "worst ratio"]
    print_table(f"Verdicts of {count} netlists against fine samples", header, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
