"""An audit as JSON and as JUnit XML."""

import platform
import re
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

import pyawmp
from pyawmp.audit.cases import Audited, digest
from pyawmp.kernels.instruction_sets import chosen_instruction_set
from pyawmp.legacy.shared.comparison import Comparison, Difference

FORMAT_VERSION = 1


def versions(executable: Path | None) -> dict[str, str]:
    found = {
        "pyawmp": pyawmp.__version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "instruction_set": chosen_instruction_set() or "none",
    }
    if executable:
        found["program"] = str(executable)
        found["program_sha256"] = digest(executable)
    return found


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    left_out = {"left_out": comparison.left_out} if comparison.left_out else {}
    return {
        "largest_difference": comparison.largest,
        "differences": comparison.count,
        "first_difference": asdict(comparison.first) if comparison.first else None,
        **left_out,
    }


def comparison_columns(comparison: Comparison) -> dict[str, Any]:
    """For a data frame, whose columns are the same whether or not anything differs."""
    first = {
        f"first_{field.name}": getattr(comparison.first, field.name, None)
        for field in fields(Difference)
    }
    counts = {"differences": comparison.count, "largest_difference": comparison.largest}
    return counts | first


def audit_json(cases: Sequence[Audited], versions: dict[str, str]) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "passed": all(case.verdict == "match" for case in cases),
        "versions": versions,
        "cases": [_case_json(case) for case in cases],
    }


def _case_json(case: Audited) -> dict[str, Any]:
    facts = dict(vars(case))
    del facts["comparison"]
    if not case.procedure:
        del facts["procedure"]
    return facts | comparison_json(case.comparison)


def audit_junit(cases: Sequence[Audited], versions: dict[str, str]) -> str:
    verdicts = [case.verdict for case in cases]
    root = ElementTree.Element("testsuites")
    suite = _add(
        root,
        "testsuite",
        name="awmp audit",
        tests=len(cases),
        failures=verdicts.count("differs"),
        errors=verdicts.count("error"),
    )
    properties = _add(suite, "properties")
    for name, value in versions.items():
        _add(properties, "property", name=name, value=value)

    for case in cases:
        test = _add(suite, "testcase", classname=case.backend, name=case.case)
        if case.verdict == "error":
            _add(test, "error", message=case.error)
        elif case.verdict == "differs":
            _add(test, "failure", message=case.comparison.first)
        # JUnit's schema allows properties only in a suite.
        lines = [f"largest_difference: {case.comparison.largest}"]
        lines += [f"sha256 {name}: {value}" for name, value in case.hashes.items()]
        _add(test, "system-out").text = _legal("\n".join(lines))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _add(
    parent: ElementTree.Element, tag: str, **attributes: Any
) -> ElementTree.Element:
    texts = {key: _legal(value) for key, value in attributes.items()}
    return ElementTree.SubElement(parent, tag, texts)


def _legal(text: Any) -> str:
    """XML cannot hold control characters, even escaped."""
    return re.sub("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "?", str(text))
