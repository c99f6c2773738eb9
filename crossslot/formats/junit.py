"""JUnit XML reports, which CI systems display."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from crossslot.formats.atomic import write_file
from crossslot.text import one_line, printable


@dataclass(frozen=True)
class TestCase:
    """`failure` tells of a check that was missed, and `error` of one that could not be made."""

    __test__ = False  # pytest collects classes by this name

    name: str
    seconds: float
    failure: str = ""
    error: str = ""
    output: str = ""
    group: str = ""


def write_junit(path: Path, suite_name: str, cases: Sequence[TestCase], output: str = "") -> None:
    """`output` belongs to the whole suite."""
    totals = {
        "name": one_line(suite_name),
        "tests": str(len(cases)),
        "failures": str(sum(bool(case.failure) for case in cases)),
        "errors": str(sum(bool(case.error) for case in cases)),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals)
    suite.extend([_element(case, suite_name) for case in cases])
    if output:
        ElementTree.SubElement(suite, "system-out").text = printable(output)
    ElementTree.indent(root)
    write_file(path, ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n")


def _element(case: TestCase, suite_name: str) -> ElementTree.Element:
    element = ElementTree.Element(
        "testcase",
        classname=one_line(case.group or suite_name),
        name=one_line(case.name),
        time=f"{case.seconds:.3f}",
    )
    for tag, text in (("failure", case.failure), ("error", case.error)):
        if text:
            message = one_line(text.split("\n")[0])
            ElementTree.SubElement(element, tag, message=message).text = printable(text)
    if case.output:
        ElementTree.SubElement(element, "system-out").text = printable(case.output)
    return element
