"""The outcome of one sweep. F counts frequencies and N port modes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from crossslot.constants import Array
from crossslot.version import __version__


@dataclass(frozen=True, eq=False)
class FarField:
    """Fields `[F, N, theta, phi]` for a unit wave into each port mode; angles in degrees.

    |e_theta|^2 + |e_phi|^2 is the realised gain. The phase refers to the radiator's origin.
    `error` `[F, N]` estimates the largest error of each field; older files have none.
    """

    theta: Array
    phi: Array
    e_theta: Array
    e_phi: Array
    error: Array | None = None

    @property
    def gain(self) -> Array:
        return abs(self.e_theta) ** 2 + abs(self.e_phi) ** 2


@dataclass(frozen=True, eq=False)
class PatternTable:
    """The far field at nodes from which it follows in every direction, eq. (49).

    `e_x` and `e_y` `[points, drives, alpha, beta]` are its parts by Ludwig's third definition, and
    `error` `[points, drives]` is their largest error. The `points` are frequencies of the sweep,
    and the `drives` port modes or the excitation. The angle `beta` `[points, beta]` leans a
    direction towards the unit vector `pole`, and `alpha` turns it round that; both are in degrees.
    The phase refers to `centre`, the middle of the antenna, which reaches `half_size` from there;
    both are in metres.
    """

    points: Array
    drives: tuple[str, ...]
    alpha: Array
    beta: Array
    pole: Array
    centre: Array
    half_size: Array
    e_x: Array
    e_y: Array
    error: Array


@dataclass(frozen=True, eq=False)
class Apertures:
    """The radiating apertures: `centres` is `[A, 2]` in metres.

    `amplitudes` is `[F, N, A, 2]`: the x and y parts, in the radiator's frame, of the integral
    of E over each aperture, scaled so that the broadside gain is the squared size of their sum.
    """

    names: tuple[str, ...]
    centres: Array
    amplitudes: Array


@dataclass(frozen=True, eq=False)
class Power:
    """Where a unit wave into each port mode goes, `[F, N]` each; the five shares sum to 1.

    `transmitted` leaves in the other listed modes, and `unlisted` in modes that no port lists.
    `absorbed` is lost in walls, fillings, loads and measured parts. A mode that is below its
    cut-off brings no power, and all its shares are 0.
    """

    reflected: Array
    transmitted: Array
    unlisted: Array
    absorbed: Array
    radiated: Array


@dataclass(frozen=True, eq=False)
class Absorbed:
    """The parts `[F, N, B]` of `Power.absorbed` that the lossy `blocks` take."""

    blocks: tuple[str, ...]
    shares: Array


@dataclass(frozen=True, eq=False)
class PeakFields:
    """The largest E in V/m, `[points, drives]`, for 1 W into a port mode or the excitation. The
    `points` are frequencies of the sweep."""

    points: Array
    drives: tuple[str, ...]
    strengths: Array


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """`s` `[F, P, to, from]` is dS per unit of each of the `parameters`, in the netlist's units.
    `error` `[F, P]` estimates the largest error of its entries; older files have none."""

    parameters: tuple[str, ...]
    s: Array
    error: Array | None = None


@dataclass(frozen=True, eq=False)
class Extremes:
    """The worst values that the specifications' quantities take anywhere in their bands.

    Each of the `subjects` names a quantity with its ports and its band, and whether its lowest or
    its highest `value` is meant. That lies `at` a frequency in Hz, and is in the specification's
    unit. The true one is expected between `low` and `high`.
    """

    subjects: tuple[str, ...]
    at: Array
    value: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Result:
    """`s` is `[F, to, from]`, and `error` `[F]` the estimate of its largest error.

    `cutoff` `[N]` is in Hz, `propagation` `[F, N]` is alpha + j beta in 1/m, and `impedance`
    `[F, N]` the wave impedance in ohms. `radiation` `[F, N, N]` is the Hermitian matrix R for
    which incident waves a radiate the power a^H R a. `limiting_block` names the block that
    contributes most to `error`, where that exceeds `accuracy`. `excitation` `[N]` is the
    netlist's set of incident waves, `solves` counts the frequencies that were solved in full,
    and `level` is where refinement ended. `aperture_area` is that of an antenna with a far field.
    """

    frequency: Array
    s: Array
    ports: tuple[str, ...]
    error: Array
    cutoff: Array
    propagation: Array
    impedance: Array
    power: Power
    accuracy: float
    radiation: Array | None = None
    far_field: FarField | None = None
    apertures: Apertures | None = None
    excitation: Array | None = None
    limiting_block: str = ""
    warnings: tuple[str, ...] = ()
    solves: int = 0
    level: int = 0
    title: str = ""
    netlist: str = ""
    overrides: Mapping[str, str] = field(default_factory=dict)
    program_version: str = __version__
    absorbed: Absorbed | None = None
    peak_fields: PeakFields | None = None
    aperture_area: float = 0.0
    sensitivity: Sensitivity | None = None
    pattern: PatternTable | None = None
    extremes: Extremes | None = None

    @property
    def is_accurate(self) -> bool:
        return bool(self.error.max() <= self.accuracy)
