"""The elements that lossy walls add to a guide."""

from collections.abc import Mapping
from dataclasses import replace

from crossslot.apertures import PlacedBasis, Symmetry
from crossslot.network import Element
from crossslot.solvers.guide.absorption import EndLoss, GuideAbsorption
from crossslot.solvers.guide.greens_function import Axis
from crossslot.solvers.guide.interior import Interior, numbered
from crossslot.solvers.guide.resolution import GuideRule
from crossslot.solvers.guide.wall_coupling import SideWallCoupling
from crossslot.solvers.interface import labels_of
from crossslot.solvers.losses.element import WaveLoss, wall_loss
from crossslot.solvers.losses.guide import LossyGuide
from crossslot.solvers.losses.openings import Openings, opening_loss
from crossslot.solvers.losses.resolution import OpeningRule
from crossslot.solvers.losses.side_walls import Stretch
from crossslot.solvers.unknowns import ApertureField
from crossslot.solvers.waves import Line


def lossy_walls(
    plain: GuideAbsorption,
    rule: GuideRule,
    symmetry: Symmetry,
    interior: Interior,
    fields: Mapping[int, ApertureField],
) -> GuideAbsorption:
    """With an element for each group of openings, and each line that ends at one or at a wall."""
    region, (waves, discontinuities, couplings, _) = plain.region, interior
    lines, at_ends, at_openings = [element for element, _ in plain.lines], [], []
    of_waves = []
    placed = {a: PlacedBasis(fields[a.index].basis, a.placement) for a in region.apertures}
    for line in lines:
        assert isinstance(line.source, Line)
        if closed := [end for end in (0, 1) if not region.ends[end] and line is lines[-end]]:
            guide = LossyGuide.of(
                region, rule, symmetry, waves, placed, couplings, closed, line.source.length
            )
            first, last = (
                labels_of(region.end_apertures(end), fields) * (end in closed) for end in (0, 1)
            )
            loss = wall_loss(guide)
            metal = {end: share for end, (share, _) in loss.openings.items()}
            at_ends.append(
                EndLoss(Element(loss, (*first, *last, *line.rows)), line, closed, metal, len(first))
            )
        elif len(lines) > 1 and len(waves) > 1:
            stretch = Stretch(line.source.length, (line is lines[0], line is lines[-1]))
            of_waves.append(Element(WaveLoss(waves, stretch), line.rows))
    for i, group in enumerate(discontinuities[1:-1]):
        source, _, start, stop, _ = group
        assert isinstance(source, SideWallCoupling)
        own, (low, high) = OpeningRule.of(source), region.walls[2] - start
        ends = Axis(
            max(round(low, 14), -2 * own.reach), min(round(high, 14), source.length + 2 * own.reach)
        )
        forms = numbered(couplings, group.members)
        rows = (
            *interior.labels(group.members, fields),
            lines[i].rows[1].opposite,
            lines[i + 1].rows[0].opposite,
        )
        at_openings.append(
            (Element(opening_loss(Openings(source, forms, ends, own)), rows), (start + stop) / 2)
        )
    return replace(plain, at_ends=at_ends, at_openings=at_openings, of_waves=of_waves)
