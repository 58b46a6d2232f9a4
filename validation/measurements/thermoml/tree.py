"""A ThermoML document as a tree of elements, whether it is written as XML or as JSON."""

import codecs
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, Protocol
from xml.etree import ElementTree

from defusedxml import DefusedXmlException
from defusedxml import ElementTree as GuardedElementTree

from rahmentafel.schemas import InputError

from ..questions import NoTableError

_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)")
_DEFAULT_NAMESPACE = re.compile(r"(<DataReport\b[^>]{0,1000}?)\sxmlns\s*=\s*(\"[^\"]*\"|'[^']*')")
_MAY_BE_0_OR_1 = r">\s*+[-+]?(?:0*+1?(?:\.0*+)?\s*+<|[\d.]++[eE])"
_EXTREME_CONSTRAINT = re.compile("<nConstraintValue" + _MAY_BE_0_OR_1)
_EXTREME_VARIABLE = re.compile("<nVarValue" + _MAY_BE_0_OR_1)
_JSON_KEY = re.compile(
    rb'"tml_elements"|"(?:DataReport|Version|Citation|Compound|PureOrMixtureData|ReactionData)"\s*:[\s\[]*\{(?!\s*"\d)'
)
_HTML_TAG = re.compile(rb"(?i)<(?:!doctype\s+html|html|body|table|meta|div|style|h[1-6]|p)[\s/>]")
_PROLOGUE = 10_000
"""How many characters are searched for the root element."""


class NotThermoMLError(NoTableError):
    """The document is sound, but is of another kind."""


class Node(Protocol):
    """The part of ElementTree's interface that both forms offer."""

    @property
    def tag(self) -> str: ...

    def __hash__(self) -> int: ...

    def __iter__(self) -> Iterator["Node"]: ...

    def findall(self, tag: str, /) -> Sequence["Node"]: ...

    def findtext(self, tag: str, /) -> str | None: ...


class _JsonNode:
    """An object of NIST's JSON: its keys are the XML's tags, and a repeated element is a list."""

    def __init__(self, tag: str, content: Any) -> None:
        self.tag = tag
        self.members: dict[str, Any] = content if isinstance(content, dict) else {}

    def __iter__(self) -> Iterator[Node]:
        for tag in self.members:
            if tag != "tml_elements":
                yield from self.findall(tag)

    def _values(self, tag: str) -> list[Any]:
        found = self.members.get(tag)
        if found is None:
            return []
        return found if isinstance(found, list) else [found]

    def findall(self, tag: str, /) -> list[Node]:
        return [_JsonNode(tag, value) for value in self._values(tag)]

    def findtext(self, tag: str, /) -> str | None:
        return next((value for value in self._values(tag) if isinstance(value, str)), None)

    def texts(self, tag: str) -> list[str]:
        return [value for value in self._values(tag) if isinstance(value, str)]


def below(node: Node, *tags: str) -> list[Node]:
    """The elements that a path of tags leads to. ``*`` stands for any tag."""
    found = [node]
    for tag in tags:
        found = [child for parent in found for child in (parent if tag == "*" else parent.findall(tag))]
    return found


def text(node: Node, *tags: str) -> str:
    """The first text at a path of tags, or an empty string."""
    for parent in below(node, *tags[:-1]):
        if found := parent.findtext(tags[-1]):
            return found.strip()
    return ""


def texts(node: Node, tag: str) -> list[str]:
    """The texts of all the children with one tag."""
    if isinstance(node, ElementTree.Element):
        found = [child.text or "" for child in node.findall(tag)]
    else:
        found = node.texts(tag) if isinstance(node, _JsonNode) else []
    return [each.strip() for each in found if each.strip()]


def is_thermoml(start: bytes) -> bool:
    """Whether a file that starts with these bytes is to be read as ThermoML: XML but not HTML, or NIST's JSON."""
    start = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if start.startswith(b"{"):
        return _JSON_KEY.search(start) is not None
    return start.startswith(b"<") and (b"DataReport" in start or _HTML_TAG.search(start) is None)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    else:
        declared = _DECLARED_ENCODING.match(content[:200].lstrip())
        is_legacy = declared and not declared[1].lower().startswith(b"utf")
        encoding = declared[1].decode() if declared and is_legacy else "utf-8-sig"
    try:
        return content.decode(encoding).lstrip()
    except (ValueError, LookupError) as error:
        raise InputError(f"It is not well-formed XML or JSON ({error}).") from error


def _parse_json(document: str) -> Node:
    try:
        # Numbers stay text, so that their printed digits survive.
        content = json.loads(document, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not well-formed JSON ({error}).") from error
    root = _JsonNode("DataReport", content.get("DataReport", content))
    if not {"Compound", "PureOrMixtureData", "ReactionData"} & root.members.keys():
        raise NotThermoMLError("It is JSON, but not ThermoML: it has no Compound and no PureOrMixtureData.")
    return root


def _with_mixed_points_emptied(block: str) -> str:
    """Empty the points of a mixture that cannot be its pure end, which needs a variable or constraint of 0 or 1.

    Such points are most of NIST's archive, and building their elements would take most of the time. Markup that is
    not of the plainest kind is left as it is.
    """
    body, end, rest = block.partition("</PureOrMixtureData>")
    head, *points = body.split("<NumValues>")
    is_plain = "<!" not in body and "<?" not in body
    if not is_plain or head.count("<Component>") < 2 or _EXTREME_CONSTRAINT.search(head):
        return block
    # The last point is kept, as whatever ends the block comes with it.
    kept = [point if _EXTREME_VARIABLE.search(point) else "</NumValues>" for point in points[:-1]]
    return "<NumValues>".join([head, *kept, *points[-1:]]) + end + rest


def _parse_xml(document: str) -> Node:
    prologue, *blocks = document.split("<PureOrMixtureData>")
    document = "<PureOrMixtureData>".join([prologue, *map(_with_mixed_points_emptied, blocks)])
    # Taking the namespace off the root saves taking it off each element.
    document = _DEFAULT_NAMESPACE.sub(r"\1", document[:_PROLOGUE], count=1) + document[_PROLOGUE:]
    # Entities need a DOCTYPE, and the parser that refuses them is much slower.
    parser = GuardedElementTree if "<!DOCTYPE" in document else ElementTree
    try:
        root: ElementTree.Element = parser.fromstring(document)
    except DefusedXmlException as error:
        raise InputError("It declares XML entities, which are refused. ThermoML needs none.") from error
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"It is not well-formed XML ({error}).") from error
    if any("}" in element.tag for element in (root, *root)):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    if root.tag != "DataReport":
        raise NotThermoMLError(f"It is XML, but not ThermoML: its root is <{root.tag[:40]}>, not <DataReport>.")
    return root


def parse(content: bytes) -> Node:
    """The root of a ThermoML document, with no namespaces. Points inside a mixture's range may be empty."""
    document = _decode(content)
    return _parse_json(document) if document.startswith("{") else _parse_xml(document)
