import json
import math

import pytest
from click.testing import CliRunner

from crossslot.cli import cli
from crossslot.constants import LIGHT_SPEED


def modes(*arguments):
    return CliRunner().invoke(cli, ["modes", *map(str, arguments)])


def listed(*arguments):
    return json.loads(modes(*arguments, "--json").stdout)


def test_a_standard_guide_has_its_textbook_modes():
    lines = modes("wr90", "-n", 3).stdout.splitlines()
    assert [line.split()[:3] for line in lines[1:]] == [
        ["TE10", "TEme", "6.55714"],
        ["TE20", "TEee", "13.11428"],
        ["TE01", "TEem", "14.75357"],
    ]


def test_a_filling_lowers_the_cut_offs():
    (mode,) = listed("{shape: WR-90, permittivity: 4}", "-n", 1)
    assert mode["cutoff_hz"] == pytest.approx(LIGHT_SPEED / (4 * 0.02286))


def test_a_cross_has_the_published_eigenvalue_of_the_l_shape():
    rows = {row["mode"]: row for row in listed("shape: cross, span: 4, arm: 2", "-n", 4)}
    assert rows["TEee1"]["kc_per_m"] == pytest.approx(1e3 * math.sqrt(1.47562182408), rel=1e-6)


def test_below_lists_the_modes_that_travel():
    assert [row["mode"] for row in listed("WR-90", "--below", 15)] == ["TE10", "TE20", "TE01"]


def test_fields_are_drawn(tmp_path):
    picture = tmp_path / "modes.png"
    assert modes("{shape: circle, radius: 5}", "-n", 3, "--plot", picture).exit_code == 0
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["WR-91"], "no standard guide"),
        (["{shape: cross, span: 2, arm: 3}"], "narrower"),
        (["WR-90", "--below", 1], "no mode travels below 6.557"),
        (["WR-90", "--below", 1e6], "more than about"),
        (["WR-90", "--below", "nan"], "positive frequency"),
        (["WR-90", "--below", 10, "-n", 2], "either"),
        (["WR-90", "--plot", "modes.txt"], ".png"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    run = modes(*arguments)
    assert run.exit_code == 2
    assert message in run.stderr
