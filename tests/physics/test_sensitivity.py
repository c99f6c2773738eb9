"""Slopes from the adjoint, against closed forms and central differences."""

from dataclasses import replace

import numpy as np
import pytest

from crossslot import InputError, simulate
from crossslot.analysis.cores import Cores
from crossslot.analysis.nudges import Nudge
from crossslot.analysis.slope import Probe, Slope
from crossslot.analysis.tangent import Design
from crossslot.assembly.variation import Variation
from tests.physics.structures import B, chain, circle, cross, gamma, iris, line, netlist, rect, tee
from validation.slope_study import trial

SLOT = {"length": "a", "width": 1.6, "at": [0, "b"], "angle": "c"}
SLOTTED = {"type": "slotted-guide", "section": "WR-90", "thickness": 1.2, "slots": SLOT}
PLUG = {"shape": "WR-90", "permittivity": "a", "loss_tangent": "b"}
CASES = {
    "window": ([iris(rect("a", 6), 1, at=["b", 1], angle="c")], (12, 2, 10)),
    "round hole": ([iris(circle("a"), "b", at=["c", 0])], (4.5, 1, 1)),
    "cross": ([iris(cross("a", "b"), "c")], (9, 2, 1)),
    "plug": ([line(1), line("c", PLUG), line(1)], (2.1, 1e-3, 7)),
    "metal": ([iris(rect("c", B), 1), line(17), iris(rect(8, B), 1)], (5.8e7, 1e-3, 8)),
    "milled": ([iris(rect("a", B), "b", tool_radius="c")], (11, 2, 2)),
    "screw": (
        [{"type": "post", "section": "WR-90", "diameter": "a", "depth": "b", "offset": "c"}],
        (3, 5, 1),
    ),
    "taper": (
        [{"type": "taper", "from": "WR-90", "to": rect("a", "b"), "length": "c"}],
        (20, 5, 9),
    ),
    "slot": ([SLOTTED], (15, 3, 20)),
}


def case(name, **more):
    blocks, values = CASES[name]
    more |= {"conductivity": "a", "roughness": "b"} if name == "metal" else {}
    return chain(*blocks, parameters=dict(zip("abc", values, strict=True)), **more)


def differences(part, name, figure=lambda result: result.s):
    step = 1e-4 * (part.parameters[name] or 1)
    low, high = (part.with_parameters({name: part.parameters[name] + s}) for s in (-step, step))
    return (figure(simulate(high, level=1)) - figure(simulate(low, level=1))) / (2 * step)


def misses(part):
    found = simulate(part, level=1, sensitivity="*").sensitivity
    true = [differences(part, name) for name in found.parameters]
    return [abs(found.s[:, i] - each).max() / abs(each).max() for i, each in enumerate(true)]


@pytest.mark.parametrize("name", CASES)
def test_it_agrees_with_central_differences(name):
    assert max(misses(case(name))) < 0.01


def test_a_forgotten_element_is_noticed(monkeypatch):
    real = Variation._changed.func
    monkeypatch.setattr(Variation, "_changed", property(lambda self: real(self)[1:]))
    part = case("round hole")
    probe = Probe(Design(part, 1, Cores(1)).solutions)
    assert Slope.checked(probe, Nudge.of(part, "a")).variation is None
    assert max(misses(part)) < 0.01


def screw(**keys):
    return {"type": "post", "section": "WR-90", "length": 10, "diameter": "d", "depth": "h", **keys}


def probe_in_a_tee(depth):
    coax = {"shape": "coax", "outer": 4.1, "inner": 1.27, "permittivity": 2.1}
    block = tee(length=13, c={"section": coax, "wall": "top", "probe": "p"})
    ports = {name: f"b.{name}" for name in "12c"}
    return netlist({"b": block}, ports, sweep=[10], parameters={"p": depth})


def largest(part, names):
    return abs(simulate(part, sensitivity=names).sensitivity.s).max(axis=(0, 2, 3))


def test_a_screw_and_a_probe_whose_functions_change_sign():
    part = chain(screw(offset=4), sweep=[10], parameters={"d": 3, "h": 5})
    assert largest(part, "d") == pytest.approx(0.108, abs=1e-3)
    assert largest(probe_in_a_tee(5.05), "p") == pytest.approx(0.242, abs=1e-3)


def test_the_adjoint_holds_for_screws_of_any_size():
    """Differences of S would hide a fault of the adjoint, so it is asked for itself."""
    for d, h in np.random.default_rng(5).uniform([1, 1], [5, 9], (12, 2)).round(2):
        part = chain(screw(offset=4), sweep=[10], parameters={"d": float(d), "h": float(h)})
        probe = Probe(Design(part, 1, Cores(1)).solutions)
        assert all(Slope.quick(probe, Nudge.of(part, name)).variation for name in "dh")


def test_a_bound_takes_the_side_that_exists():
    """S is analytic in the complex permittivity, so both slopes have one size."""
    rod = screw(permittivity="e", loss_tangent="t")
    part = chain(rod, sweep=[10], parameters={"d": 3, "h": 5, "e": 1, "t": 0})
    result = simulate(part, sensitivity="e,t")
    along_e, along_t = result.sensitivity.s[0]
    filled = simulate(part.with_parameters({"e": 1.001}))
    assert along_e == pytest.approx((filled.s - result.s)[0] / 0.001, abs=1e-4)
    assert along_t == pytest.approx(-1j * along_e, abs=1e-5)
    assert abs(along_e).max() == pytest.approx(0.042, abs=5e-4)


def test_a_rod_that_would_lift_off_its_wall_has_no_slope():
    for part, name in [
        (chain(screw(), sweep=[10], parameters={"d": 3, "h": B}), "h"),
        (probe_in_a_tee(B), "p"),
    ]:
        with pytest.raises(InputError, match="changes its kind"):
            simulate(part, sensitivity=name)


def test_a_jump_of_the_model_is_stepped_over():
    """The line grows by a micrometre at once, between one and two steps above its value."""
    part = chain(line("x + 0.001*floor(x - 0.00015)"), parameters={"x": 10})
    result = simulate(part, sensitivity="x")
    turning = -gamma(np.array([9, 11])) * result.s[:, 1, 0]
    assert result.sensitivity.s[:, 0, 1, 0] == pytest.approx(turning, rel=2e-3)


def test_a_slope_without_a_limit_is_called_doubtful():
    result = simulate(chain(line("5 + sqrt(x)"), parameters={"x": 0}), sensitivity="x")
    assert any("the slope along 'x' is doubtful" in each for each in result.warnings)


@pytest.mark.parametrize("name", ["metal", "screw", "milled"])
def test_the_stated_error_covers_the_distance_from_a_finer_model(name):
    found, true = (simulate(case(name), level=n, sensitivity="*").sensitivity for n in (1, 3))
    distance = abs(found.s - true.s).max(axis=(2, 3))
    assert (distance <= found.error).all()
    if name != "metal":  # whose edges' loss is known to 10 % at this level
        assert (found.error < 0.03 * abs(true.s).max(axis=(0, 2, 3))).all()


@pytest.mark.parametrize("seed", [1, 4, 7, 10, 12, 13, 14, 19, 20, 25, 26, 48])
def test_random_parts(seed):
    assert trial(seed).is_right


def test_a_length_and_a_reference_plane_turn_the_phase():
    ports = {"1": {"port": "a.1", "deembed": "plane"}, "2": "a.2"}
    part = netlist({"a": line("length")}, ports, parameters={"length": 9, "plane": 0, "unused": 1})
    result = simulate(part, sensitivity=["length,plane", "un*"])
    turning = gamma(np.array([9, 11]))[:, None, None] * result.s
    expected = np.stack([-turning, turning, 0 * turning], axis=1)
    assert result.sensitivity.s == pytest.approx(expected, abs=1e-5)


def test_a_parameter_may_break_a_symmetry():
    part = chain(iris(rect(12, B), 1, at=["x", 0]), parameters={"x": 0}, sweep=[15])
    assert abs(simulate(part, sensitivity="x").sensitivity.s).max() < 1e-5
    both = chain(
        iris(rect(12, B), 1, at=["x", 0]), parameters={"x": 0}, sweep=[15], modes=["TE10", "TE20"]
    )
    assert max(misses(both)) < 0.01


def test_a_part_that_is_not_reciprocal_has_its_own_adjoint(tmp_path):
    (tmp_path / "a.s2p").write_text("# GHz S RI\n10 0.2 0 0.8 0 0 0.1 0 0.3\n")
    isolator = {"type": "touchstone", "file": str(tmp_path / "a.s2p"), "section": "WR-90"}
    blocks = iris(rect("a", B), 1), line("b"), isolator, line(20), iris(rect(12, B), "c")
    assert max(misses(chain(*blocks, parameters={"a": 13, "b": 20, "c": 1}, sweep=[10]))) < 0.01


def test_a_long_sweep_interpolates_the_slopes():
    part = case("slot", sweep={"start": 8.2, "stop": 12.4, "points": 60})
    fitted = simulate(part, level=1, sensitivity="a").sensitivity.s
    exact = simulate(
        replace(part, frequency=part.frequency[[0, 17, 41, -1]]), level=1, sensitivity="a"
    )
    assert abs(fitted[[0, 17, 41, -1]] - exact.sensitivity.s).max() < 1e-3 * abs(fitted).max()


def test_a_pattern_and_the_radiated_power_have_their_slopes():
    more = {"far_field": {"theta": [-40, 0, 60], "phi": [0, 70]}}
    part = case("slot", specifications=[{"efficiency": "1", "above": 0.1}], **more)
    slopes = Design(part, 1, Cores(1)).tangent("abc").slopes
    figures = {"e_phi": lambda r: r.far_field.e_phi, "radiation": lambda r: r.radiation}
    for key, figure in figures.items():
        true = np.array([differences(part, name, figure) for name in "abc"])
        assert abs(slopes[key] - true).max() < 2e-3 * abs(true).max()


@pytest.mark.parametrize(
    ("name", "message"),
    [("n", "no slope along the parameter 'n'"), ("f", "changes the sweep"), ("z", "no parameter")],
)
def test_what_has_no_slope_is_refused(name, message):
    sweep = {"start": "f", "stop": 11, "points": 2}
    part = chain(line(3) | {"repeat": "n"}, parameters={"n": 2, "f": 9}, sweep=sweep)
    with pytest.raises(InputError, match=message):
        simulate(part, sensitivity=name)
