"""The evidence that the simulator is right: cases, each with its checks and its figure."""

from crossslot.validate.catalogue import CASES, select_cases
from crossslot.validate.model import Case, Check, Evidence, Outcome, run_case

__all__ = ["CASES", "Case", "Check", "Evidence", "Outcome", "run_case", "select_cases"]
