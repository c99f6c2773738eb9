"""What a validation case is, and how it is run."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Evidence(StrEnum):
    CLOSED_FORM = "closed form"
    MEASUREMENT = "measurement"
    PUBLISHED = "published figure"
    FINITE_ELEMENTS = "finite elements"
    MODE_MATCHING = "plain mode matching"
    SELF_CONSISTENCY = "self-consistency"


@dataclass(frozen=True)
class Check:
    """`error` and `limit` are in `unit`, and `detail` gives the figures behind them."""

    name: str
    evidence: Evidence
    error: float
    limit: float
    unit: str = ""
    detail: str = ""
    seconds: float = 0.0

    @property
    def passed(self) -> bool:
        return bool(self.error <= self.limit)


@dataclass(frozen=True)
class Case:
    """`thesis` names the figures of Claßen's thesis that the case replays. It `needs` a module
    of an extra, if one is named."""

    name: str
    summary: str
    checks: Callable[[], Iterator[Check]]
    figure: "Callable[[], Figure] | None" = None
    thesis: str = ""
    needs: str = ""


@dataclass(frozen=True)
class Outcome:
    """`fault` tells what kept a case from making all its checks."""

    case: Case
    checks: tuple[Check, ...]
    seconds: float
    fault: str = ""

    @property
    def passed(self) -> bool:
        return not self.fault and all(check.passed for check in self.checks)


def run_case(case: Case) -> Outcome:
    """A solver that raises has failed this case, and the others still run."""
    checks, fault = [], ""
    start = last = time.perf_counter()
    try:
        for check in case.checks():
            now = time.perf_counter()
            checks.append(
                replace(
                    check, error=float(check.error), limit=float(check.limit), seconds=now - last
                )
            )
            last = now
    except Exception as error:
        fault = describe_fault(error)
    return Outcome(case, tuple(checks), time.perf_counter() - start, fault)


def describe_fault(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
