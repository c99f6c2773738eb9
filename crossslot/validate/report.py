"""One self-contained HTML page of every check and every figure."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape

from crossslot.plots.canvas import figure_bytes
from crossslot.validate.model import Case, Check, Outcome, describe_fault
from crossslot.version import __version__

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 76em; margin: 2em auto; padding: 0 1em }
h2 { margin: 2em 0 0.2em; border-top: 1px solid #ccc; padding-top: 0.8em }
h2 small { font-weight: normal; color: #555 }
table { border-collapse: collapse; margin: 0.6em 0 }
th, td { text-align: left; vertical-align: top; padding: 0.15em 1.2em 0.15em 0 }
td:not(:last-child) { white-space: nowrap }
img { max-width: 100%; max-height: 60em }
nav a { margin-right: 0.8em; white-space: nowrap }
.pass { color: #17692f } .FAIL { color: #b3261e; font-weight: bold }
"""
INTRODUCTION = (
    "Lines are this program's results, and rings are the reference. Figure numbers are those of "
    "J. Claßen's thesis (Duisburg-Essen, 2009), whose structures are solved again here; no curve "
    "or point is taken from it. Finite-element references are computed, not measured."
)
HEADERS = ("check", "evidence", "error", "limit", "time", "result")


def verdict(passed: bool) -> str:
    return "pass" if passed else "FAIL"


def cells(check: Check) -> list[str]:
    """The columns that `HEADERS` names."""
    figures = (
        f"{value:.2g} {check.unit}" if check.unit else f"{value:.1e}"
        for value in (check.error, check.limit)
    )
    return [check.name, check.evidence, *figures, f"{check.seconds:.2f} s", verdict(check.passed)]


def tally(outcomes: Sequence[Outcome], seconds: float) -> str:
    failed = [outcome.case.name for outcome in outcomes if not outcome.passed]
    checks = sum(len(outcome.checks) for outcome in outcomes)
    passed = f"{len(outcomes) - len(failed)} of {len(outcomes)} cases passed"
    return f"{passed} ({checks} checks, {seconds:.1f} s)" + f"; failed: {', '.join(failed)}" * bool(
        failed
    )


def picture(case: Case) -> str:
    """The case's figure as HTML. The page is most wanted when a solver is broken."""
    if case.figure is None:
        return ""
    try:
        data = b64encode(figure_bytes(case.figure(), "png")).decode()
    except Exception as error:
        return f'<p class="FAIL">No figure: {escape(describe_fault(error))}</p>'
    return f'<img alt="{escape(case.summary)}" src="data:image/png;base64,{data}">'


def html_page(outcomes: Sequence[Outcome], pictures: Sequence[str], seconds: float) -> str:
    title = f"Validation of crossslot {__version__}"
    links = (
        f'<a class="{verdict(o.passed)}" href="#{o.case.name}">{o.case.name}</a>' for o in outcomes
    )
    return "\n".join(
        [
            f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>',
            f"<style>{STYLE}</style><h1>{title}</h1>",
            f"<p><b>{escape(tally(outcomes, seconds))}</b></p><p>{INTRODUCTION}</p>",
            f"<nav>{' '.join(links)}</nav>",
            *(_section(o) + image for o, image in zip(outcomes, pictures, strict=True)),
            "</html>\n",
        ]
    )


def _section(outcome: Outcome) -> str:
    case = outcome.case
    rows = ["".join(f"<th>{header}</th>" for header in (*HEADERS, "detail"))]
    for check in outcome.checks:
        *figures, result = cells(check)
        row = "".join(f"<td>{escape(cell)}</td>" for cell in figures)
        rows.append(f'{row}<td class="{result}">{result}</td><td>{escape(check.detail)}</td>')
    return (
        f'<h2 id="{case.name}">{case.name} <small>{escape(case.thesis)}</small></h2>'
        f"<p>{escape(case.summary)}.</p><table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
        + f'<p class="FAIL">{escape(outcome.fault)}</p>'
        * bool(outcome.fault)
    )
