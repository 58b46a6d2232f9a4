"""Writes a chart to a file, with no browser and no network."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import altair as alt
import vl_convert

from rahmentafel.schemas import InputError
from rahmentafel.schemas.files import atomic_path

_DOTS_AN_INCH = 300
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>rahmentafel plot</title><script>{bundle}</script></head>
<body><div id="chart"></div>
<script>
const actions = {{export: true, source: false, compiled: false, editor: false}};
vegaEmbed("#chart", {spec}, {{renderer: "svg", actions}});
</script></body></html>
"""


def script_json(content: object) -> str:
    """JSON that no text in it can lead out of a script element."""
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


@cache
def vega_bundle() -> str:
    """The JavaScript that draws charts in a browser."""
    return vl_convert.javascript_bundle()  # type: ignore[call-arg]


def _clipped_once(group: dict[str, Any]) -> dict[str, Any]:
    """A Vega chart in which a family of lines is clipped as a whole. Each clip costs half a second in a PNG."""
    marks = [_clipped_once(mark) for mark in group.get("marks", [])]
    if group.get("name", "").endswith("pathgroup") and all(mark.get("clip") is True for mark in marks):
        return group | {"clip": True, "marks": [mark | {"clip": False} for mark in marks]}
    return group | {"marks": marks} if marks else group


def _render(spec: dict[str, Any], suffix: str) -> bytes:
    if suffix == ".png":
        return vl_convert.vega_to_png(_clipped_once(vl_convert.vegalite_to_vega(spec)), ppi=_DOTS_AN_INCH)
    if suffix == ".pdf":
        return vl_convert.vegalite_to_pdf(spec)
    if suffix == ".svg":
        return vl_convert.vegalite_to_svg(spec).encode()
    return _PAGE.format(bundle=vega_bundle(), spec=script_json(spec)).encode()


def save(chart: Any, path: Path) -> None:
    if not isinstance(chart, alt.TopLevelMixin):
        raise InputError(f"Cannot save a {type(chart).__name__} as a plot. Pass a chart, such as result.plot().")
    content = _render(chart.to_dict(validate=False), path.suffix.lower())
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
