"""The narrow-slot solver against the full-wave one: `python -m validation.narrow_slot_study`.

Prints the largest distance in complex S over a band that holds each slot's resonance.
"""

import numpy as np

from crossslot.analysis import simulate
from crossslot.validate.cases.narrow_slot import KA_GUIDE, ThinWall, crossed_slot, plain_slot

SLENDERNESS = (5, 10, 20)
X_BAND = list(np.linspace(8.2, 12.4, 15))
KA_BAND = list(np.linspace(27, 42, 11))


def structures(ratio: float) -> dict[str, ThinWall]:
    """With arms `ratio` times as long as wide."""
    long, short = (15.0, 15.0 / ratio), (8.0, 8.0 / ratio)
    gap = max(2 * long[1], long[0] / 20)  # the least that draws no warning
    in_x_band = {
        "longitudinal, broad wall": ("top", [plain_slot(*long, at=(0, 3))]),
        "longitudinal, by the side wall": ("top", [plain_slot(*long, at=(0, 11.43 - gap / 2))]),
        "inclined, broad wall": ("top", [plain_slot(*long, angle=30)]),
        "transverse, broad wall": ("top", [plain_slot(*long, angle=90)]),
        "longitudinal, narrow wall": ("right", [plain_slot(*long)]),
        "two side by side": ("top", [plain_slot(*long, at=(0, y)) for y in (3, 3 + gap)]),
        "cross, broad wall": ("top", [crossed_slot(*long, at=(0, 4.5))]),
        "two short crosses, narrow wall": (
            "right",
            [crossed_slot(*short, at=(z, 0)) for z in (-4.53, 4.53)],
        ),
    }
    return {
        **{name: ThinWall("WR-90", *slotted, X_BAND) for name, slotted in in_x_band.items()},
        "cross, narrow wall, Ka band": ThinWall(
            KA_GUIDE, "right", [crossed_slot(3.55, 3.55 / ratio)], KA_BAND
        ),
    }


def distance(guide: ThinWall) -> str:
    narrow, full_wave = simulate(guide.narrow()), simulate(guide.full_wave(), level=1)
    apart = abs(narrow.s - full_wave.s).max(axis=(1, 2))
    return f"{apart.max():.4f} ({full_wave.error.max():.0e}, {(apart / narrow.error).max():.2f})"


def main() -> None:
    print("distance (the full-wave solver's own error, distance over narrow-slot's /error)")
    for ratio in SLENDERNESS:
        for name, guide in structures(ratio).items():
            print(f"L/w = {ratio:2}  {name:32} {distance(guide)}", flush=True)


if __name__ == "__main__":
    main()
