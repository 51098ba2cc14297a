"""An audit as JSON and as JUnit XML."""

import platform
import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

import pyawmp
from pyawmp.audit.cases import Audited, digest
from pyawmp.audit.compare import Comparison
from pyawmp.kernels.instruction_sets import chosen_instruction_set

FORMAT_VERSION = 1


def versions(program: Path | None) -> dict[str, str]:
    return {
        "pyawmp": pyawmp.__version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "instruction_set": chosen_instruction_set() or "none",
        **(
            {"program": str(program), "program_sha256": digest(program)}
            if program
            else {}
        ),
    }


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    return {
        "largest_difference": comparison.largest,
        "differences": comparison.count,
        "first_difference": asdict(comparison.first) if comparison.first else None,
    }


def audit_json(cases: Sequence[Audited], versions: dict[str, str]) -> dict[str, Any]:
    rows = [
        {
            **{key: value for key, value in vars(case).items() if key != "comparison"},
            **comparison_json(case.comparison),
        }
        for case in cases
    ]
    passed = all(case.verdict == "match" for case in cases)
    return {
        "format_version": FORMAT_VERSION,
        "passed": passed,
        "versions": versions,
        "cases": rows,
    }


def audit_junit(cases: Sequence[Audited], versions: dict[str, str]) -> str:
    def legal(text: Any) -> str:
        """XML cannot hold control characters, even escaped."""
        return re.sub("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "?", str(text))

    def add(
        parent: ElementTree.Element, tag: str, **attributes: Any
    ) -> ElementTree.Element:
        return ElementTree.SubElement(
            parent, tag, {key: legal(text) for key, text in attributes.items()}
        )

    root, verdicts = ElementTree.Element("testsuites"), [case.verdict for case in cases]
    counts = {
        "tests": len(cases),
        "failures": verdicts.count("differs"),
        "errors": verdicts.count("error"),
    }
    suite = add(root, "testsuite", name="awmp audit", **counts)
    properties = add(suite, "properties")
    for name, value in versions.items():
        add(properties, "property", name=name, value=value)
    for case in cases:
        test = add(suite, "testcase", classname=case.backend, name=case.case)
        if case.verdict != "match":
            add(
                test,
                "error" if case.error else "failure",
                message=case.error or case.comparison.first,
            )
        # JUnit's schema allows properties only in a suite.
        lines = [f"largest_difference: {case.comparison.largest}"]
        lines += [f"sha256 {name}: {value}" for name, value in case.hashes.items()]
        add(test, "system-out").text = legal("\n".join(lines))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"
