import random

from hypothesis import given, settings
from hypothesis import strategies as st
from mutation import HERE, try_expression, try_netlist

from crossslot.errors import InputError
from crossslot.netlist import load_netlist, parse_netlist
from crossslot.text import one_line


def test_the_samples_are_sound():
    assert len(load_netlist(HERE / "samples" / "all-blocks.yaml").inputs) == 4


def test_damaged_files_are_read_or_refused(tmp_path):
    assert {try_netlist(random.Random(seed), tmp_path) for seed in range(300)} == {True, False}


def test_random_expressions_are_finite_or_refused():
    rng = random.Random(0)
    assert {try_expression(rng) for _ in range(5000)} == {True, False}


@settings(derandomize=True, deadline=None, database=None)
@given(st.text())
def test_any_text_in_place_of_a_value_is_read_or_refused(text):
    netlist = f"sweep: 10\nports: {{1: a}}\nblocks:\n  a: {{type: load, section: {text}}}"
    try:
        assert parse_netlist(netlist).circuit.labels
    except InputError as error:
        assert error.problems
        assert all(one_line(str(problem)) == str(problem) for problem in error.problems)
