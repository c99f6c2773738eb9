"""What the external ports see: S at their reference planes, and where the power goes."""

from collections.abc import Iterator

import numpy as np

from crossslot.assembly import Model, Response
from crossslot.constants import Array
from crossslot.errors import Problem
from crossslot.results.result import Absorbed, Power


def channel_constants(model: Model, k0: Array) -> tuple[Array, Array]:
    """gamma and the wave admittance of each channel, `[F, channels]`."""
    found = {waves: waves.actual(k0) for waves in {channel.waves for channel in model.channels}}
    gamma, admittance = (
        np.column_stack([found[channel.waves][part][:, channel.mode] for channel in model.channels])
        for part in (0, 1)
    )
    return gamma, admittance


def impedance_factors(model: Model) -> Array:
    """From each listed mode's wave impedance to the one that a result holds."""
    circuit = model.plan.circuit
    shapes = ((circuit.section(port.terminal).shape, port.modes) for port in circuit.ports)
    return np.array([shape.impedance_factor(mode) for shape, modes in shapes for mode in modes])


def cutoff_wavenumbers(model: Model) -> Array:
    """In free space, for each channel."""
    return np.array(
        [waves.modes.kc[mode] / waves.section.refractive_index for _, waves, mode in model.channels]
    )


def deembedding(model: Model, k0: Array) -> Array:
    """`[F, N]`: what moving the reference planes does to each listed mode's wave."""
    listed = model.channels[: len(model.plan.circuit.labels)]
    depths = [model.plan.circuit.ports[channel.port].deembed for channel in listed]
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(np.exp(channel_constants(model, k0)[0][:, : len(listed)] * depths))


def scattering_matrix(model: Model, k0: Array, response: Response) -> Array:
    shift = deembedding(model, k0)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(response.waves[:, : shift.shape[1]] * shift[:, None] * shift[:, :, None])


def power_shares(model: Model, k0: Array, response: Response) -> Power:
    """At the ports themselves, before any de-embedding, as shares of the available power.

    A lossy port has a complex impedance Z, and a wave there carries |b|^2 Re Z / |Z|.
    """
    count = response.waves.shape[2]
    turn = _admittance_phases(model, k0)
    real, own = turn.real, np.arange(count)
    leaving = abs(response.waves) ** 2 * real[:, :, None] * real[:, None, :count]
    reflected = abs(1 - (1 - response.waves[:, own, own]) * (real * turn)[:, :count]) ** 2
    leaving[:, own, own] = reflected
    radiated = response.radiation[:, own, own].real * real[:, :count]
    listed, unlisted = leaving[:, :count].sum(axis=1), leaving[:, count:].sum(axis=1)
    rest = 1 - listed - unlisted - radiated
    return Power(
        *(
            share * (turn[:, :count] != 0)
            for share in (reflected, listed - reflected, unlisted, rest, radiated)
        )
    )


def absorbed_by_block(model: Model, k0: Array, response: Response) -> Absorbed | None:
    """As shares of the available power, like the `power_shares`."""
    if not model.absorption.blocks:
        return None
    real = _admittance_phases(model, k0).real[:, : response.waves.shape[2], None]
    return Absorbed(model.absorption.blocks, response.absorbed.real * real)


def _admittance_phases(model: Model, k0: Array) -> Array:
    """`[F, channels]`: Y / |Y|, or 0 below cut-off."""
    propagates = k0[:, None] > cutoff_wavenumbers(model)
    return np.asarray(np.exp(1j * np.angle(channel_constants(model, k0)[1])) * propagates)


def port_warnings(
    model: Model, k0: Array, response: Response, accuracy: float
) -> Iterator[Problem]:
    """Of modes that no port lists, but that carry power away."""
    count = response.waves.shape[2]
    propagates = k0[:, None] > cutoff_wavenumbers(model)
    shares = (abs(response.waves) ** 2 * propagates[:, :, None] * propagates[:, None, :count]).max(
        axis=(0, 2)
    )
    for index, port in enumerate(model.plan.circuit.ports):
        lost = {
            waves.modes.names[mode]: share
            for (number, waves, mode), share in zip(
                model.channels[count:], shares[count:], strict=True
            )
            if number == index and share > min(accuracy, 1e-3) / 10
        }
        if lost:
            names = ", ".join(sorted(lost, key=lost.__getitem__, reverse=True)[:4])
            yield Problem(
                f"port '{port.name}' does not list {names}, in which up to "
                f"{100 * max(lost.values()):.2g} % of the power leaves; "
                "'modes: propagating' lists all",
                port.place,
            )
