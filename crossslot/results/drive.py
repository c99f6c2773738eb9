"""What a result gives for one set of incident waves, by superposition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.results.entries import port_index
from crossslot.results.result import FarField, Result

# A port, complex waves by port, or None: the netlist's excitation, or else the first port.
Drive = str | Mapping[str, complex] | None
# A wave whose minor axis is below this share of its major one is linearly polarised.
LINEAR = 1e-9


@dataclass(frozen=True, eq=False)
class Pattern:
    """Far fields `[F, theta, phi]` for unit incident power; their squares are realised gains.

    Handedness follows IEEE Std 145: a right-hand wave turns clockwise for one who looks the way
    it travels. With exp(+jwt) its field is along theta - j phi, which is x - jy at broadside.
    """

    theta: Array
    phi: Array
    e_theta: Array
    e_phi: Array

    @cached_property
    def gain(self) -> Array:
        return abs(self.e_theta) ** 2 + abs(self.e_phi) ** 2

    @property
    def right_hand(self) -> Array:
        return (self.e_theta + 1j * self.e_phi) / np.sqrt(2)

    @property
    def left_hand(self) -> Array:
        return (self.e_theta - 1j * self.e_phi) / np.sqrt(2)

    @property
    def axial_ratio(self) -> Array:
        """The major over the minor axis of the ellipse: 1 if circular, infinite if linear."""
        right, left = abs(self.right_hand), abs(self.left_hand)
        minor = abs(right - left)
        is_elliptic = minor > LINEAR * (right + left)
        return np.divide(right + left, minor, out=np.full(minor.shape, np.inf), where=is_elliptic)


def incident_waves(result: Result, drive: Drive = None) -> Array:
    """`[N]` waves, scaled to a total power of 1."""
    return waves_into(result.ports, result.excitation, drive)


def waves_into(ports: Sequence[str], excitation: Array | None, drive: Drive) -> Array:
    waves = np.zeros(len(ports), complex)
    if drive is None and excitation is not None:
        waves += excitation
    elif drive is None or isinstance(drive, str):
        waves[0 if drive is None else port_index(ports, drive)] = 1
    else:
        for name, wave in drive.items():
            waves[port_index(ports, name)] = wave
    size = np.linalg.norm(waves)
    if not 0 < size < np.inf:
        raise InputError("an excitation needs finite waves that are not all zero")
    return waves / size


def drive_name(result: Result, drive: Drive = None) -> str:
    driven = np.flatnonzero(incident_waves(result, drive))
    return f"port {result.ports[driven[0]]}" if len(driven) == 1 else "the excitation"


def active_reflection(result: Result, drive: Drive = None) -> dict[str, Array]:
    """`[F]` outgoing over incident wave at each driven port mode, while all are driven."""
    waves = incident_waves(result, drive)
    outgoing = result.s @ waves
    return {result.ports[i]: outgoing[:, i] / waves[i] for i in np.flatnonzero(waves)}


def radiated_share(result: Result, drive: Drive = None) -> Array:
    """`[F]` radiated over incident power."""
    waves = incident_waves(result, drive)
    if result.radiation is None:
        return result.power.radiated @ abs(waves) ** 2
    return ((result.radiation @ waves) @ waves.conj()).real


def stored_far_field(result: Result) -> FarField:
    if result.far_field is None:
        raise InputError("the result has no far field; add `far_field` to the netlist and run it")
    return result.far_field


def driven_pattern(result: Result, drive: Drive = None) -> Pattern:
    """The far field of a port, or of several that are driven together."""
    field, waves = stored_far_field(result), incident_waves(result, drive)
    e_theta, e_phi = (np.einsum("fntp,n->ftp", e, waves) for e in (field.e_theta, field.e_phi))
    return Pattern(field.theta, field.phi, e_theta, e_phi)


def aperture_amplitudes(result: Result, drive: Drive = None) -> Array:
    """`[F, A, 2]`: the x and y field that each aperture adds at broadside."""
    if result.apertures is None:
        raise InputError("the result has no radiating apertures")
    return np.einsum("fnax,n->fax", result.apertures.amplitudes, incident_waves(result, drive))
