"""The tutorial and the Python page, run as they are written."""

import re
from pathlib import Path

import h5py
import numpy as np

from crossslot import load_netlist, read_result

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def test_the_tutorial(crossslot):
    Path("filter.yaml").write_text(*blocks("tutorial.md", "yaml"))
    for line in "".join(blocks("tutorial.md", "sh")).splitlines():
        command, _, code = line.removeprefix("crossslot ").partition("# exits with ")
        crossslot(command, code=int(code or 0))

    assert Path("milled.step").read_text().startswith("ISO-10303-21")
    result = read_result("tuned.h5")
    band = abs(result.frequency - 10.965e9) < 0.116e9
    assert (abs(result.s[band, 0, 0]) + result.error[band]).max() < 0.1
    start, tuned = (load_netlist(name) for name in ("filter.yaml", "tuned.yaml"))
    nominal = np.array(list(tuned.parameters.values()))
    np.testing.assert_allclose(abs(list(start.parameters.values()) / nominal - 1), 0.02, atol=0.005)
    assert "# the openings, in mm" in tuned.text
    with h5py.File("tuned-study.h5") as study:
        assert study["values"].shape == (200, 9)
        assert study["error"][()].max() <= 1e-3
        is_matched = abs(study["s"][:, :, 0, 0][:, band]).max(axis=1) <= 0.1
        # Between its samples, a band can only be worse than at them, and not by much.
        worst = -20 * np.log10(abs(study["s"][:, :, 0, 0][:, band]).max(axis=1))
        assert (study["worst"][:, 0] <= worst + study["uncertainty"][:, 0]).all()
        assert np.median(worst - study["worst"][:, 0]) < 0.05
        passed = study["passed"][()]
        np.testing.assert_equal(passed, study["worst"][:, 0] >= 20)
        assert (passed <= is_matched).all()
        assert 0 < is_matched.mean() < 1


def test_the_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("".join(blocks("python.md", "python")), names)
    assert names["verdict"].is_met
    # The aperture towards +y lags, so the beam leans that way.
    assert 10 < names["figures"].beam_theta[0] < 45
