"""A figure as SVG within a page, whose filters can then hide its marks."""

import io
import re
from xml.etree import ElementTree

import matplotlib
from matplotlib.figure import Figure

from pyawmp.report.plots.figures import render

_TAG = re.compile(r"(trial|procedure)=(\d+)")
_EXCESS_DIGITS = re.compile(r"(?<=\.\d)\d+")  # a tenth of a point is fine enough


def as_svg(figure: Figure, number: int) -> str:
    """`number` keeps its identifiers apart from those of the page's other figures."""
    drawn = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": str(number)}):
        render(figure, drawn, "svg")
    root = ElementTree.fromstring(drawn.getvalue())
    root[:] = [part for part in root if not part.tag.endswith("metadata")]
    for element in root.iter():
        # HTML has no namespaces, and wants `href` without one.
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {x.rpartition("}")[2]: v for x, v in element.attrib.items()}
        element.tail = None
        if element.tag == "g":
            element.text = None
            for kind, place in _TAG.findall(element.attrib.pop("id", "")):
                element.set(f"data-{kind}", place)
        if outline := element.get("d"):
            element.set("d", " ".join(_EXCESS_DIGITS.sub("", outline).split()))
    del root.attrib["height"]  # so that it keeps its shape when it is narrowed
    return ElementTree.tostring(root, encoding="unicode")
