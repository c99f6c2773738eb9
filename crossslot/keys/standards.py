"""The standard rectangular guides, and the conductivities of metals."""

import math
import re

from crossslot.keys.expressions import TYPOGRAPHY
from crossslot.sections import Rectangle

# EIA, RCSC and IEC names, and the inner width and height in mils.
_GUIDES = {
    "WR-2300 WG0.0 WG00 R3": (23000, 11500),
    "WR-2100 WG0 R4": (21000, 10500),
    "WR-1800 WG1 R5": (18000, 9000),
    "WR-1500 WG2 R6": (15000, 7500),
    "WR-1150 WG3 R8": (11500, 5750),
    "WR-975 WG4 R9": (9750, 4875),
    "WR-770 WG5 R12": (7700, 3850),
    "WR-650 WG6 R14": (6500, 3250),
    "WR-510 WG7 R18": (5100, 2550),
    "WR-430 WG8 R22": (4300, 2150),
    "WG9": (3500, 1750),
    "WR-340 WG9A R26": (3400, 1700),
    "WR-284 WG10 R32": (2840, 1340),
    "WG11": (2372, 1122),
    "WR-229 WG11A R40": (2290, 1145),
    "WR-187 WG12 R48": (1872, 872),
    "WR-159 WG13 R58": (1590, 795),
    "WR-137 WG14 R70": (1372, 622),
    "WR-112 WG15 R84": (1122, 497),
    "WR-102": (1020, 510),
    "WR-90 WG16 R100": (900, 400),
    "WR-75 WG17 R120": (750, 375),
    "WR-62 WG18 R140": (622, 311),
    "WR-51 WG19 R180": (510, 255),
    "WR-42 WG20 R220": (420, 170),
    "WR-34 WG21 R260": (340, 170),
    "WR-28 WG22 R320": (280, 140),
    "WR-22 WG23 R400": (224, 112),
    "WR-19 WG24 R500": (188, 94),
    "WR-15 WG25 R620": (148, 74),
    "WR-12 WG26 R740": (122, 61),
    "WR-10 WG27 R900": (100, 50),
    "WR-8 WG28 R1200": (80, 40),
    "WR-6 WR-7 WR-6.5 WG29 R1400": (65, 32.5),
    "WR-5 WR-5.1 WG30 R1800": (51, 25.5),
    "WR-4 WR-4.3 WG31 R2200": (43, 21.5),
    "WR-3 WR-3.4 WG32 R2600": (34, 17),
    "WR-2.8": (28, 14),
    "WR-2.2": (22, 11),
    "WR-2": (20, 10),
    "WR-1.9": (19, 9.5),
    "WR-1.5": (15, 7.5),
    "WR-1.2": (12, 6),
    "WR-1": (10, 5),
}
# IEEE 1785.1 names a guide by its width in micrometres; it is half as high.
_METRIC = 2540, 2032, 1651, 1295, 1092, 864, 710, 570, 470, 380, 310, 250, 200, 164, 130, 106, 86
GUIDES = {
    name: Rectangle(*(float(f"{mils * 25.4e-6:.14g}") for mils in size))
    for names, size in _GUIDES.items()
    for name in names.split()
} | {f"WM-{width}": Rectangle(width / 1e6, width / 2e6) for width in _METRIC}

# S/m, of the smooth bulk metal at 20 degrees Celsius; alloys vary.
METALS = {
    "perfect": math.inf,
    "pec": math.inf,
    "silver": 6.3e7,
    "copper": 5.8e7,
    "gold": 4.1e7,
    "aluminium": 3.77e7,
    "aluminum": 3.77e7,
    "brass": 1.5e7,
    "stainless-steel": 1.4e6,
}


def standard_guide(name: str) -> Rectangle | None:
    """In any letter case, with or without a hyphen or a space."""
    return GUIDES.get(re.sub(r"^(W[RM])0*", r"\1-", _compact(name)).removesuffix(".0"))


def guide_hint(name: str) -> str:
    """The end of a message for a name that looks like a standard guide's. One with another number,
    or of another series, has another size, and is never offered."""
    match = re.fullmatch(r"([A-Z]{0,3})([0-9][0-9.,]*)[A-Z]?", _compact(name))
    if not match:
        return ""
    meant = f"WR-{match[2].replace(',', '.')}"
    is_wr = match[1] in ("", "W", "RW", "WR") or (
        match[1][0] == "W" and match[1] not in ("WG", "WM")
    )
    if is_wr and standard_guide(meant):
        return f"; did you mean '{meant}'?"
    return "; no standard guide has this name, so write {shape: rect, width: ..., height: ...}"


def _compact(name: str) -> str:
    return re.sub(r"[-_\s]", "", name.translate(TYPOGRAPHY).upper())


def standard_name(shape: object) -> str | None:
    return next((name for name, guide in GUIDES.items() if guide == shape), None)
