"""The integral equation for narrow slots, against closed forms, direct sums and invariances."""

import numpy as np
import pytest

from crossslot.constants import FREE_SPACE_IMPEDANCE
from crossslot.sections import Rectangle
from crossslot.solvers.narrow_slot import Arm, NarrowSlots, Slot
from crossslot.solvers.narrow_slot.equation import SlotEquation

# Lengths may be in any unit here; these are millimetres.
WR90 = Rectangle(22.86, 10.16)
K0 = 0.2
CROSS = Slot((Arm(14, 1, 12), Arm(11, 0.8, 9)), centre=-6 + 2j, angle=0.4)
PLAIN = Slot((Arm(12, 0.6, 10),), centre=9 - 4j, angle=-1.0)


def scattering(slots, wall="top", shape=WR90, k0=K0, kc_max=0.15, level=2):
    modes = shape.modes(kc_max)
    solve = NarrowSlots(shape, 30, wall, slots).solver({"1": modes, "2": modes}, k0, level)
    return solve(np.array([k0]))[0]


def test_a_half_wave_slot_is_the_complement_of_a_dipole():
    equation = SlotEquation([Slot((Arm(np.pi / K0, 1e-3, 1),))], 22.86, 10.16, K0, 2)
    dipole = equation.outside(K0)[0, 0] * FREE_SPACE_IMPEDANCE / 2
    assert dipole == pytest.approx(73.08 + 42.52j, abs=0.02)


def test_two_half_wave_slots_couple_as_two_dipoles():
    arm, apart = Arm(np.pi / K0, 1e-2, 1), np.pi / K0
    equation = SlotEquation([Slot((arm,), 0.5j * apart * s) for s in (1, -1)], 40, 20, K0, 2)
    dipoles = equation.outside(K0)[0, 1] * FREE_SPACE_IMPEDANCE / 2
    assert dipoles == pytest.approx(-12.52 - 29.91j, abs=0.02)


def test_the_guide_takes_just_the_power_that_its_modes_carry_off():
    k0, modes = 0.35, WR90.modes(0.35)
    part = NarrowSlots(WR90, 30, "top", (CROSS, PLAIN))
    equation = SlotEquation(part.slots, *part.wall_size, k0, 4)
    drive = np.hstack([part.drive(equation.samples, modes, k0, port) for port in "12"])
    assert "TM11" in modes.names
    assert equation.inside(k0).real == pytest.approx((drive @ drive.conj().T).real / 4, abs=1e-7)


def test_the_split_of_the_series_changes_nothing():
    one, other = (
        SlotEquation([CROSS, PLAIN], 22.86, 10.16, K0, 4, split).inside(K0) for split in (25, 6)
    )
    assert abs(one - other).max() < 1e-7 * abs(one).max()


def test_every_entry_is_the_limit_of_the_direct_series():
    from crossslot.validate.modal_series import ModalSeries

    slot = Slot((Arm(14, 1.4, 4), Arm(11, 1.1, 4)), centre=1 + 2j, angle=0.4)
    counts = np.array([40, 80, 160])
    sums = np.array([ModalSeries(slot, 22.86, 10.16, K0).matrix(count) for count in counts])
    tail_law = np.column_stack([counts**0, 1 / counts, np.log(counts) / counts])
    limit = np.tensordot(np.linalg.inv(tail_law)[0], sums, 1)
    exact = SlotEquation([slot], 22.86, 10.16, K0, 4).inside(K0)
    assert abs(limit - exact).max() < 3e-3 * abs(exact).max() < abs(sums[-1] - exact).max()


def test_s_is_reciprocal_and_passive():
    s = scattering((CROSS, PLAIN), k0=0.35, kc_max=0.35)
    assert s == pytest.approx(s.T, abs=1e-12)
    assert 0.5 < np.linalg.svd(s, compute_uv=False).min() < 0.95
    assert np.linalg.norm(s, 2) < 1 + 1e-7


def test_the_first_level_resolves_slots_that_are_close_together():
    pair = tuple(Slot((Arm(15, 0.3, 20),), 1j * offset) for offset in (3, 3.75))
    assert scattering(pair, level=0) == pytest.approx(scattering(pair, level=8), abs=5e-4)


@pytest.mark.parametrize("wall", ["bottom", "right", "left"])
def test_turning_the_guide_about_its_axis_changes_nothing(wall):
    shape = WR90 if wall == "bottom" else Rectangle(WR90.height, WR90.width)
    assert scattering((CROSS,), wall, shape) == pytest.approx(scattering((CROSS,)), abs=1e-12)


def test_turning_the_slots_round_swaps_the_ports():
    turned = tuple(Slot(s.arms, -s.centre, s.angle + np.pi) for s in (CROSS, PLAIN))
    assert scattering(turned)[::-1, ::-1] == pytest.approx(scattering((CROSS, PLAIN)), abs=1e-10)


def test_a_longitudinal_slot_is_a_shunt_and_a_transverse_one_in_series():
    arm = Arm(15.4, 0.2, 20)
    for slot, sign in ((Slot((arm,), 3j), -1), (Slot((arm,), angle=np.pi / 2), 1)):
        s = scattering((slot,)) * np.exp(30j * np.sqrt(K0**2 - (np.pi / 22.86) ** 2))
        assert s[0, 0] == pytest.approx(sign * (1 - s[1, 0]), abs=5e-3)
        assert sign * s[0, 0].real > 0.05


def test_a_higher_mode_at_its_cut_off_leaves_s_continuous():
    cutoff = 2 * np.pi / 22.86
    at, below = (scattering((CROSS,), k0=cutoff * factor) for factor in (1, 1 - 1e-10))
    assert at == pytest.approx(below, abs=1e-3)
