"""Writes test cases as JUnit XML."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple
from xml.etree import ElementTree

from rahmentafel.schemas.text import plain


class Mark(StrEnum):
    """How a case ended. The values are the elements of JUnit."""

    PASSED = "system-out"
    FAILURE = "failure"
    ERROR = "error"
    SKIPPED = "skipped"


class Case(NamedTuple):
    """One test case. The first of its lines is its message."""

    group: str
    name: str
    mark: Mark
    lines: Sequence[str]


_COUNTS = {"errors": Mark.ERROR, "failures": Mark.FAILURE, "skipped": Mark.SKIPPED}


def _suite(name: str, cases: Sequence[Case]) -> ElementTree.Element:
    suite = ElementTree.Element("testsuite", name=plain(name), tests=str(len(cases)))
    for attribute, mark in _COUNTS.items():
        suite.set(attribute, str(sum(case.mark is mark for case in cases)))
    for case in cases:
        lines = [plain(line) for line in case.lines]
        message = {"message": lines[0]} if lines and case.mark is not Mark.PASSED else {}
        element = ElementTree.SubElement(suite, "testcase", classname=plain(case.group), name=plain(case.name))
        ElementTree.SubElement(element, case.mark.value, message).text = "\n".join(lines)
    return suite


def junit_xml(suites: Mapping[str, Sequence[Case]]) -> str:
    """The text of a JUnit file, from the cases of each named suite."""
    root = ElementTree.Element("testsuites")
    root.extend([_suite(name, cases) for name, cases in suites.items()])
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'
