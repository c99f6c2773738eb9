import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crossslot.keys import Mistakes, Scope, Units
from crossslot.keys.arithmetic import Quantity

SCOPE = Scope(values={"a": Quantity(4.0), "f": Quantity(10.0, "frequency")})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("010", 10),
        ("1e-3", 1e-3),
        ("1.0e10", 1e10),
        (".5", 0.5),
        ("5.", 5),
        ("+3", 3),
        ("\N{MINUS SIGN}3", -3),
        ("2 \N{MULTIPLICATION SIGN} a", 8),
        ("-a/2", -2),
        ("1-2-3", -4),
        ("8/2/2", 2),
        ("-2^2", -4),
        ("2**3**2", 512),
        ("2^-1", 0.5),
        ("(-1)^3", -1),
        ("2*-a", -8),
        ("a/sqrt(2)", 2 * math.sqrt(2)),
        ("sin(30)", 0.5),
        ("cos(1 rad)", math.cos(1)),
        ("atan2(1, 1)", 45),
        ("pick(2, 7, 8, 9)", 8),
        ("mod(7, a)", 3),
        ("round(2.5)", 3),
    ],
)
def test_value(text, value):
    assert SCOPE.number(text) == pytest.approx(value, rel=1e-13)


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("22.86", "length", 0.02286),
        ("0.9 in", "length", 0.02286),
        ('0.9"', "length", 0.02286),
        ("900mil", "length", 0.02286),
        ("20 \N{MICRO SIGN}m", "length", 2e-5),
        ("20 \N{GREEK SMALL LETTER MU}m", "length", 2e-5),
        ("1 cm + a", "length", 0.014),
        ("c0/f", "length", 0.0299792458),
        ("9375 mhz", "frequency", 9.375e9),
        ("45\N{DEGREE SIGN}", "angle", 45),
    ],
)
def test_units_give_identical_si_values(text, kind, value):
    assert SCOPE.number(text, kind) == value


def test_bare_numbers_follow_the_netlists_units():
    scope = Scope(Units("in", "MHz"))
    assert scope.number("0.5 + 12.7 mm", "length") == 0.0254
    assert scope.number("c0/1000", "length") == 0.299792458


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1:30", "':' is out of place"),
        ("12,7", "decimal comma; write '12.7'"),
        ("0x10", "no unit"),
        ("1_000", "no unit"),
        (".nan", "not a finite"),
        ("NaN", "not a finite"),
        ("1e999", "not a finite"),
        ("9^9^9^9", "not a finite"),
        ("1/0", "divides by zero"),
        ("sqrt(-1)", "no real value"),
        ("(-8)^0.5", "no real value"),
        ("aa", "did you mean 'a'"),
        ("sqr(2)", "did you mean 'sqrt'"),
        ("sqrt(1, 2)", "does not take 2"),
        ("2 a", "2\\*a"),
        ("cos(pi/4)", "takes degrees"),
        ("f", "unit of frequency"),
        ("1 mm + f", "cannot be added"),
        ("max(1", "in quotes"),
        ("pick(3, 1, 2)", "none numbered 3"),
        ("", "ends too soon"),
        ("__import__('os')", "out of place"),
        ("a.real", "out of place"),
        ("(" * 40 + "1" + ")" * 40, "nest at most"),
        ("1+" * 600 + "1", "at most 1000 characters"),
    ],
)
def test_refusal(text, cause):
    with pytest.raises(Mistakes, match=cause):
        SCOPE.number(text, "length")


ARITHMETIC = st.recursive(
    st.integers(1, 9).map(str),
    lambda inner: (
        st.tuples(inner, st.sampled_from("+-*"), inner).map(" ".join)
        | inner.map("({})".format)
        | inner.map("-{}".format)
    ),
    max_leaves=10,
)


@settings(derandomize=True, deadline=None, database=None)
@given(ARITHMETIC)
def test_precedence_is_pythons(text):
    assert SCOPE.number(text) == eval(text)
