"""The API reference, read from the code itself."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

from rahmentafel import archive, props, schemas, validation
from rahmentafel.validation.measurements import Options

from .markup import Html, Page, code, heading, joined, tag
from .run import Run


def _prose(member: Any) -> Iterator[Html]:
    for block in inspect.cleandoc(member.__doc__ or "").split("\n\n"):
        pieces = re.split(r"`+", " ".join(block.split()))
        text = joined(tag("code", piece) if number % 2 else piece for number, piece in enumerate(pieces))
        yield code(block) if block.startswith(">>>") else tag("p", text)


def _signature(name: str, member: Any) -> str:
    try:
        signature = inspect.signature(member)
    except (TypeError, ValueError):
        return name
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return name + re.sub(
        r"<function (\w+).*?>", r"\1", str(signature.replace(parameters=bare, return_annotation=signature.empty))
    )


def _entry(name: str, member: Any) -> Html:
    is_class = inspect.isclass(member)
    built_by_users = not is_class or member in (Options, validation.methods.Rating)
    body = list(_prose(member))
    for key, value in vars(member).items() if is_class else ():
        if not key.startswith("_") and (inspect.isfunction(value) or isinstance(value, property)) and value.__doc__:
            body.append(_entry(f".{key}", value))
    title = tag("code", _signature(name, member) if built_by_users else f"class {name}")
    return tag("dl", tag("dt", title), tag("dd", *body), class_="api")


def pages(_: Run) -> Iterator[Page]:
    blocks = []
    for module in (archive, props, validation, validation.methods, schemas):
        members = {name: getattr(module, name) for name in module.__all__}
        members |= {"measurements.Options": Options} if module is validation else {}
        blocks += [heading(module.__name__), *_prose(module)]
        blocks += [_entry(name, member) for name, member in members.items() if callable(member)]
    yield Page("api.md", "API reference", blocks)
