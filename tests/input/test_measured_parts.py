"""Touchstone files as instruments and other programs write them."""

import numpy as np
import pytest

from crossslot.analysis import simulate

GIGAHERTZ = np.array([9, 9.5, 10])
K0 = 2 * np.pi * GIGAHERTZ / 0.299792458
BETA = np.sqrt(K0**2 - (np.pi / 22.86e-3) ** 2)
OVER_WAVE_IMPEDANCE = {
    "wave": 1,
    "power-voltage": 2 * 10.16 / 22.86,
    "power-current": np.pi**2 / 8 * 10.16 / 22.86,
    "voltage-current": np.pi / 2 * 10.16 / 22.86,
}


@pytest.fixture
def part(read, tmp_path):
    def part(name, text, sweep="[9, 9.5, 10]", keys=""):
        (tmp_path / name).write_text(text)
        ports = "1: a.1" if name.endswith("1p") else "1: a.1, 2: a.2"
        return read(
            f"sweep: {sweep}\nports: {{{ports}}}\n"
            f"blocks: {{a: {{type: touchstone, file: {name}, section: WR-90{keys}}}}}"
        )

    return part


def line_impedances(definition):
    """The Z matrix of 5 mm of WR-90, in ohms."""
    ohms, turn = OVER_WAVE_IMPEDANCE[definition] * 376.730313 * K0 / BETA, BETA * 5e-3
    own, mutual = -1j * ohms / np.tan(turn), -1j * ohms / np.sin(turn)
    return np.moveaxis(np.array([[own, mutual], [mutual, own]]), -1, 0)


def scattering(z, resistances):
    z = z / np.sqrt(np.outer(resistances, resistances))
    return (z - np.eye(2)) @ np.linalg.inv(z + np.eye(2))


def records(gigahertz, matrices):
    return "".join(
        f"{f} " + " ".join(f"{v.real:.12g} {v.imag:.12g}" for v in np.ravel(matrix)) + "\n"
        for f, matrix in zip(gigahertz, matrices, strict=True)
    )


def version_2(kind, matrices, more=""):
    return (
        f"[Version] 2.0\n# GHz {kind} RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
        f"[Number of Frequencies] 3\n{more}[Network Data]\n{records(GIGAHERTZ, matrices)}[End]\n"
    )


def assert_is_the_line(netlist):
    assert not netlist.warnings
    expected = np.exp(-5e-3j * BETA)[:, None, None] * (1 - np.eye(2))
    np.testing.assert_allclose(simulate(netlist).s, expected, atol=1e-6)


@pytest.mark.parametrize("definition", OVER_WAVE_IMPEDANCE)
def test_a_file_renormalised_to_50_ohms_gives_the_plain_line_back(part, definition):
    s = scattering(line_impedances(definition), [50, 50])
    text = "# GHz S RI R 50\n" + records(GIGAHERTZ, s)
    assert_is_the_line(part("a.s2p", text, keys=f", impedance: {definition}"))
    np.testing.assert_allclose(simulate(part("a.s2p", text)).s, s, atol=1e-9)


@pytest.mark.parametrize("kind", "ZYS")
def test_a_file_in_ohms_asks_for_the_impedance(part, kind):
    z = line_impedances("wave")
    matrices = {"Z": z, "Y": np.linalg.inv(z), "S": scattering(z, [50, 300])}[kind]
    text = version_2(kind, matrices, "[Reference] 50 300\n" * (kind == "S"))
    assert any("'impedance: wave'" in str(each) for each in part("a.ts", text).warnings)
    assert_is_the_line(part("a.ts", text, keys=", impedance: wave"))


def test_a_frequency_that_two_segments_share_is_read_once(part):
    text = "# GHz S MA R 50\n9 0.2 0\n9.5 0.21 0\n9.5 0.212 0\n10 0.22 0\n"
    assert simulate(part("a.s1p", text)).s.ravel() == pytest.approx([0.2, 0.211, 0.22])


def test_a_bare_resistance_and_minus_infinite_decibels_are_read(part):
    result = simulate(part("a.s2p", "# GHz S DB R\n9 -inf 0 0 90 0 90 -Inf 0\n", sweep=9))
    np.testing.assert_allclose(result.s[0], [[0, 1j], [1j, 0]], atol=1e-12)


def echo(gigahertz):
    return 0.5 * np.exp(-2j * np.asarray(gigahertz))


def test_a_gap_between_two_bands_draws_a_warning_and_an_error(part):
    known = np.r_[8:8.21:0.05, 11.8:12.01:0.05].round(2)
    text = "# GHz S RI R 50\n" + records(known, echo(known))
    assert not part("a.s1p", text, sweep="[8.12, 11.9]").warnings
    result = simulate(part("a.s1p", text, sweep="[8.1, 9.5]"))
    assert "a gap from 8.2 GHz to 11.8 GHz" in result.warnings[0] and not result.is_accurate
    assert result.error[0] < 1e-9 and abs(result.s[1, 0, 0] - echo(9.5)) < result.error[1]


@pytest.mark.parametrize("points", [7, 13, 41])
def test_the_error_covers_that_of_the_interpolation(part, points):
    known = np.linspace(8, 12, points)
    text = "# GHz S RI R 50\n" + records(known, echo(known))
    result = simulate(part("a.s1p", text, sweep="{start: 8, stop: 12, points: 50}"))
    true = abs(result.s.ravel() - echo(result.frequency / 1e9))
    assert np.all(true <= result.error + 1e-10) and result.error.max() < 5 * true.max()
