import shlex

import pytest
from click.testing import CliRunner

from crossslot.cli import cli


@pytest.fixture
def crossslot(tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CROSSSLOT_TRACEBACK", "1")

    def run(line, code=0):
        outcome = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
        assert outcome.exit_code == code, outcome.output
        return outcome

    return run
