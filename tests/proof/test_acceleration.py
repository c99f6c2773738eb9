"""Each accelerator is exact on the kind of series that it was made for."""

import numpy as np
import pytest

from crossslot.validate import acceleration

N = np.arange(1.0, 13)


def test_epsilon_sums_three_geometric_series():
    sums = 2 + 0.8**N - 3 * (-0.7) ** N + 0.5**N
    assert acceleration.epsilon(sums) == pytest.approx(2, abs=1e-9)


def test_rho_finds_the_limit_of_a_rational_function():
    sums = (2 * N**3 + N + 5) / (N**3 + 3 * N**2 + 1)
    assert acceleration.rho(sums) == pytest.approx(2, abs=1e-6)


def test_theta_suits_alternating_and_monotone_series():
    assert acceleration.theta(np.cumsum((-1) ** (N + 1) / N)) == pytest.approx(np.log(2), abs=1e-7)
    assert acceleration.theta(np.cumsum(N**-2)) == pytest.approx(np.pi**2 / 6, abs=1e-5)


def test_chebyshev_toeplitz_damps_an_alternating_tail_by_t6_of_3():
    assert acceleration.chebyshev_toeplitz(2 + (-1) ** N) == pytest.approx(2 + 1 / 19601)


def test_kummer_is_exact_for_a_power_law():
    assert acceleration.kummer(np.cumsum(3 * N**-4)) == pytest.approx(3 * np.pi**4 / 90)
