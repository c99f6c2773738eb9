"""The `narrow-slot` block: what it takes, what it refuses, and where it warns."""

import numpy as np
import pytest

from crossslot.analysis import simulate
from crossslot.errors import InputError
from crossslot.validate.cases.narrow_slot import ThinWall, crossed_slot, plain_slot


def guide(*slots, section="WR-90", wall="top"):
    return ThinWall(section, wall, slots, [9.0, 10.0])


def test_a_slot_may_be_written_along_either_of_its_axes():
    along_x, along_y = plain_slot(15, 1, (0, 3), 20), plain_slot(1, 15, (0, 3), 110)
    one, other = (simulate(guide(slot).narrow()).s for slot in (along_x, along_y))
    assert one == pytest.approx(other, abs=1e-9)


def test_unequal_arms_keep_their_axes():
    long_x = {"shape": "cross", "span": 15, "arm": 1, "span_y": 10, "arm_y": 0.8}
    long_y = {"shape": "cross", "span": 10, "arm": 0.8, "span_y": 15, "arm_y": 1}
    one, other = (
        simulate(guide({"section": section, "at": (0, 3), "angle": angle}).narrow()).s
        for section, angle in ((long_x, 10), (long_y, 100))
    )
    assert one == pytest.approx(other, abs=1e-9)


def test_the_missing_power_is_radiated():
    result = simulate(guide(plain_slot(15, 1, (0, 3))).narrow())
    assert result.power.radiated == pytest.approx(1 - np.sum(abs(result.s) ** 2, axis=1))
    assert result.power.radiated.min() > 0.05


def test_it_warns_of_a_wide_slot_alone():
    assert not guide(crossed_slot(15, 1.5)).narrow().warnings
    (warning,) = guide(crossed_slot(8, 1.5)).narrow().warnings
    assert "5.33 times as long as wide" in str(warning)


def test_it_warns_of_a_slot_beside_a_wall_or_another_slot():
    assert "side walls" in str(*guide(plain_slot(15, 1, (0, 10.6))).narrow().warnings)
    assert len(guide(plain_slot(15, 1, (0, 3)), plain_slot(15, 1, (0, 4.5))).narrow().warnings) == 2


def test_it_nears_the_full_wave_solver_as_slots_narrow_and_owns_up_to_the_rest():
    distances = []
    for width in (1.5, 0.5):
        slotted = guide(plain_slot(15, width, (1, 2), 30))
        narrow, full_wave = simulate(slotted.narrow()), simulate(slotted.full_wave())
        distances.append(abs(narrow.s - full_wave.s).max())
        assert distances[-1] < narrow.error.min()
        assert narrow.limiting_block == "guide"
    assert distances[1] < distances[0] / 2


@pytest.mark.parametrize(
    ("thin_wall", "message"),
    [
        (guide({"section": {"shape": "slot", "length": 15, "width": 1}}), "square ends"),
        (guide({"section": {"shape": "circle", "radius": 2}}), "square ends"),
        (guide({"section": {"shape": "cross", "span": 9, "arm": 1, "radius": 0.2}}), "square ends"),
        (guide(plain_slot(15, 1), section={"shape": "WR-90", "permittivity": 2}), "empty"),
        (guide(plain_slot(15, 1, angle=90), wall="right"), "leaves the right wall"),
        (guide(plain_slot(15, 1), plain_slot(15, 1, angle=90)), "overlap"),
        (guide(*(plain_slot(15, 1, (20 * i, 3)) for i in range(9))), "at most 8"),
    ],
)
def test_what_it_cannot_model_is_refused(thin_wall, message):
    with pytest.raises(InputError, match=message):
        thin_wall.narrow()
