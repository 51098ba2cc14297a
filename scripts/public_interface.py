"""List the public interface of the installed pyawmp, as TOML.

    python scripts/public_interface.py > tests/data/interface-VERSION.toml

It asks the package itself, and runs each command on a tiny case to see what it
writes. `tests/test_public_interface.py` holds later versions to the list.
"""

import contextlib
import csv
import inspect
import io
import json
import re
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest import mock

import msgspec
import typer.main
from msgspec import inspect as schema
from scipy.io import netcdf_file

import pyawmp
from pyawmp import cli
from pyawmp.cli.app import app

Facts = dict[str, Any]
Section = dict[str, Facts]
Interface = dict[str, Section]

# What docs/reference.md promises of each kind of object. Add to it before a release.
MEMBERS = {
    "History": "catches surveys log_covariance",
    "procedure": "limit assess",
    "assessment": "limit block_limit facts posteriors fit",
    "Result": "trial procedure statistics values trajectories provenance between "
    "series to_dataframe to_xarray plot compare report",
    "Failure": "trial procedure error",
    "tuning": "value standard_error closest achieved verdict tried result",
    "conditioning": "posterior",
    "yield curve": "rates catches sizes extinct",
    "legacy.Check": "deck program findings faults error passed assert_passed",
    "legacy.Run": "name program summary headlines texts outputs files findings result "
    "to_dataframe",
    "legacy.Output": "source program arrays axes coordinates to_dataframe",
    "legacy.Stats": "trial statistics table texts files to_dataframe",
    "audit.Audit": "cases versions replicates passed assert_passed as_json "
    "to_dataframe",
    "audit.Diff": "files unpaired passed assert_passed as_json to_dataframe",
}

# Small trials that between them have every statistic and array.
TRIALS = {
    "rmp": 'extends = "T1-R4"\nreplicates = 20\nyears = 10',
    "age-sex": 'extends = "GB01AA"\nreplicates = 2\nyears = 24\n'
    "conditioning.draws = 2000",
    "lite": 'extends = "BE01-two-stocks"\nreplicates = 2\nyears = 20',
    "individual": 'extends = "small-1a"\nreplicates = 2\nyears = 10\n'
    "stock.resilience = 0.5",
}
_GRAY = "--catches example:gray_catches --surveys example:gray_surveys_2004 --year 2003"
_VARIED = "rmp.toml -p pbr --parameter recovery_factor"
# In this order, since some read what others write.
COMMANDS = [
    "list",
    "info",
    *(f"run {name}.toml -p pbr --out saved" for name in TRIALS),
    "run rmp.toml -p cla -p broken.py:rule",
    "run rmp.toml -p pbr --seed 2 --out reseeded",
    *(f"limit {name} {_GRAY} --need 400" for name in ("cla", "akf", "jb", "gup", "ml")),
    f"tune {_VARIED} --target average_catch.mean=0.2",
    f"sweep {_VARIED} --values 0.2:0.4:2",
    "report reseeded",
    "export saved --out tables --trajectories",
    "diff saved reseeded",
    "condition age-sex.toml",
    "yield individual.toml --rate 0.01 --replicates 1",
    "legacy convert rmp.toml --out deck",
    "legacy convert deck",
    "legacy run deck",
    "legacy stats deck",
    "legacy check misread",
    "legacy library",
    "audit deck --replicates 2 --sensitivity",
]

_JSON_KINDS = {
    bool: "boolean",
    int: "number",
    float: "number",
    str: "text",
    list: "list",
    dict: "table",
    type(None): "anything",
}


def interface() -> Interface:
    """Sections of named things, each with its facts."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        warnings.catch_warnings(action="ignore"),
    ):
        write_inputs()
        answers = {command: answer_to(command) for command in COMMANDS}
        sections = dict(commands(typer.main.get_command(app), "awmp"))
        for command, answer in answers.items():
            sections[f"JSON of awmp {command}"] = dict(json_keys(answer, "$"))
        sections.update(python_names())
        sections.update(members())
        sections.update(catalogue(answers["list"]))
        sections.update(saved_results(Path("saved")))
        sections.update(spreadsheets(Path("tables")))
    return sections


def write_inputs() -> None:
    for name, text in TRIALS.items():
        Path(f"{name}.toml").write_text(text)
    Path("broken.py").write_text("def rule(history):\n    raise ValueError\n")
    # A number without its decimal point is a fault for `legacy check` to find.
    answer_to("legacy convert rmp.toml --out misread")
    deck = Path("misread/COPY.DAT")
    deck.write_text(re.sub(r"(BIAS0 +1)\.0", r"\1", deck.read_text()))


def answer_to(command: str) -> Any:
    """What a command prints with `--json`."""
    printed = io.StringIO()
    complaints = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["awmp", *command.split(), "--json"]),
        contextlib.redirect_stdout(printed),
        contextlib.redirect_stderr(complaints),
        contextlib.suppress(SystemExit),
    ):
        cli.main()
    if not printed.getvalue():
        raise RuntimeError(f"awmp {command}: {complaints.getvalue()}")
    return json.loads(printed.getvalue())


def commands(command: Any, name: str) -> Iterator[tuple[str, Section]]:
    section = {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for place, argument in enumerate(arguments, 1):
        section[f"argument {place}"] = command_parameter(argument)
    for option in command.params:
        if option not in arguments:
            flag, *others = option.opts + option.secondary_opts
            section[flag] = command_parameter(option)
            if others:
                section[flag]["also"] = others
    yield name, section
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{name} {word}")


def command_parameter(parameter: Any) -> Facts:
    kind = parameter.type
    name = kind.name.removesuffix(" range")
    # Older versions of Typer have Click's names for the same types.
    facts: Facts = {"takes": {"text": "str", "integer": "int"}.get(name, name)}
    if parameter.multiple or parameter.nargs == -1:
        facts["repeats"] = True
    if hasattr(kind, "choices"):
        facts["choices"] = list(kind.choices)
    facts |= limits(getattr(kind, "min", None), getattr(kind, "max", None))
    if parameter.required:
        return facts | {"required": True}
    return facts | {"default": str(parameter.default)}


def limits(least: float | None, most: float | None) -> Facts:
    both = {"least": least, "most": most}
    return {key: value for key, value in both.items() if value is not None}


def json_keys(value: Any, path: str) -> Iterator[tuple[str, Facts]]:
    """The keys of each object. The first item of a list stands for the rest."""
    if isinstance(value, list) and value:
        yield from json_keys(value[0], f"{path}[]")
    elif isinstance(value, dict):
        if path.endswith(("results[].statistics", "result.statistics")):
            value = {"aav": value["aav"]}  # Statistics have sections of their own.
        yield path, {key: _JSON_KINDS[type(item)] for key, item in value.items()}
        for key, item in value.items():
            yield from json_keys(item, f"{path}.{key}")


def python_names() -> Iterator[tuple[str, Section]]:
    for module in (pyawmp, pyawmp.legacy, pyawmp.audit):
        yield from names_in(module)


def names_in(module: ModuleType) -> Iterator[tuple[str, Section]]:
    names = {}
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            names[name] = {"is": [base.__name__ for base in thing.__mro__[1:-2]]}
        else:
            names[name] = {"is": ["class" if inspect.isclass(thing) else "function"]}
            yield f"{module.__name__}.{name}()", parameters(thing)
    yield module.__name__, names


def parameters(function: Callable[..., Any]) -> Section:
    section = {}
    signature = inspect.signature(function)
    for place, each in enumerate(signature.parameters.values(), 1):
        facts: Facts = {}
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            stars = "*" if each.kind is each.VAR_POSITIONAL else "**"
            section[stars] = facts
            continue
        if each.kind is not each.KEYWORD_ONLY:
            facts["position"] = place
        if each.kind is not each.POSITIONAL_ONLY:
            facts["by_name"] = True
        if each.default is each.empty:
            facts["required"] = True
        else:
            facts["default"] = repr(each.default)
        section[each.name] = facts
    return section


def members() -> Iterator[tuple[str, Section]]:
    history = pyawmp.History({2000: 10}, {2000: (5000, 0.2)})
    procedure = pyawmp.procedure("pbr")
    examples = {
        "History": history,
        "procedure": procedure,
        "assessment": procedure.assess(history, 2001),
        "Result": pyawmp.run("rmp.toml", procedure),
        "Failure": pyawmp.suite("rmp.toml", "broken.py:rule")[0],
        "tuning": pyawmp.tune("rmp.toml", "pbr", "recovery_factor", "aav.mean", 0.1),
        "conditioning": pyawmp.condition("age-sex.toml").conditioning,
        "yield curve": pyawmp.yield_curve("individual.toml", [0.01], replicates=1),
        "legacy.Check": pyawmp.legacy.check("deck"),
        "legacy.Run": pyawmp.legacy.run("deck"),
        "legacy.Output": pyawmp.legacy.read("deck"),
        "legacy.Stats": pyawmp.legacy.stats("deck"),
        "audit.Audit": pyawmp.audit.run("deck", replicates=1),
        "audit.Diff": pyawmp.audit.diff("deck", "deck"),
    }
    for kind, example in examples.items():
        section = {}
        for name in MEMBERS[kind].split():
            if not hasattr(example, name):
                continue
            member = getattr(example, name)
            section[name] = {"is": "method" if callable(member) else "attribute"}
            if callable(member):
                yield f"{kind}.{name}()", parameters(member)
        yield f"members of {kind}", section


def catalogue(listed: dict[str, Any]) -> Iterator[tuple[str, Section]]:
    yield "example series", {name: {} for name in listed["examples"]}

    trials = [pyawmp.trial(each["name"]) for each in listed["trials"]]
    yield "trials", {trial.name: {"model": model_of(trial)} for trial in trials}
    # A kind of trial keeps the name of its first example, whatever is added before it.
    examples = [pyawmp.trial(name) for name in ("BE01", "GE01", "F1-T1-D1")] + trials
    for trial_class in dict.fromkeys(map(type, examples)):
        first = next(trial for trial in examples if type(trial) is trial_class)
        section = dict(settings(schema.type_info(trial_class)))
        yield f"settings of trials like {first.name}", section

    for each in listed["procedures"]:
        name = each["name"]
        procedure = pyawmp.procedure("average(pbr;zero)" if name == "average" else name)
        section = dict(settings(schema.type_info(type(procedure)), procedure))
        yield f"settings of procedure {name}", section


def model_of(trial: Any) -> str:
    return msgspec.to_builtins(trial.stock)["model"]


def settings(
    table: schema.StructType, defaults: Any = None, prefix: str = ""
) -> Iterator[tuple[str, Facts]]:
    """Each setting by its dotted name. `defaults` may override the class's own."""
    for field in table.fields:
        name = prefix + field.encode_name
        if isinstance(defaults, table.cls):
            default = getattr(defaults, field.name)
        elif field.default_factory is not msgspec.NODEFAULT:
            default = field.default_factory()
        else:
            default = field.default

        facts = accepted(field.type)
        if field.required:
            facts["required"] = True
        elif isinstance(default, msgspec.Struct):
            facts["default"] = default.__struct_config__.tag or "table"
        else:
            facts["default"] = repr(default)
        yield name, facts

        for kind in alternatives(field.type):
            if isinstance(kind, schema.StructType):
                tag = f"({kind.tag})" if kind.tag else ""
                yield from settings(kind, default, f"{name}{tag}.")
            item = getattr(kind, "item_type", None)
            if isinstance(item, schema.StructType):
                yield from settings(item, None, f"{name}[].")


def alternatives(kind: schema.Type) -> list[schema.Type]:
    if isinstance(kind, schema.Metadata):
        return alternatives(kind.type)
    if isinstance(kind, schema.UnionType):
        return [each for part in kind.types for each in alternatives(part)]
    return [kind]


def accepted(annotation: schema.Type) -> Facts:
    """The kinds of value that a setting takes, with any choices and limits."""
    facts: Facts = defaultdict(list)
    for kind in alternatives(annotation):
        if isinstance(kind, schema.LiteralType):
            facts["choices"] += kind.values
        elif isinstance(kind, schema.StructType):
            facts["takes"].append(kind.tag or "table")
        elif isinstance(kind, schema.CollectionType | schema.TupleType):
            facts["takes"].append("list")
        elif not isinstance(kind, schema.NoneType):
            facts["takes"].append(type(kind).__name__.removesuffix("Type").lower())
        if isinstance(kind, schema.IntType | schema.FloatType):
            least = kind.gt if kind.ge is None else kind.ge
            most = kind.lt if kind.le is None else kind.le
            facts |= limits(least, most)
    return dict(facts)


def saved_results(folder: Path) -> Iterator[tuple[str, Section]]:
    for path in sorted(folder.glob("*.nc")):
        (result,) = pyawmp.load(path)
        section = {}
        with netcdf_file(path, mmap=False) as file:
            for name, variable in sorted(file.variables.items()):
                section[name] = {"axes": ", ".join(variable.dimensions)}
                if hasattr(result.trajectories, name):
                    section[name]["in"] = "trajectories"
                elif name in result.values:
                    section[name]["in"] = "values"
        yield f"arrays of {result.trial}", section
        series = {name: {"keys": list(each)} for name, each in result.series().items()}
        yield f"series of {result.trial}", series


def spreadsheets(folder: Path) -> Iterator[tuple[str, Section]]:
    sections: Interface = defaultdict(dict)
    for path in sorted(folder.glob("*.csv")):
        with path.open(newline="") as file:
            rows = csv.DictReader(file)
            for place, column in enumerate(rows.fieldnames, 1):
                sections[f"columns of {path.name}"][column] = {"position": place}
            for row in rows:
                if "code" in row:
                    section = sections[f"statistics of {row['trial']}"]
                    section[row["statistic"]] = {"code": row["code"]}
                elif "quantity" in row:
                    sections[f"quantities in {path.name}"][row["quantity"]] = {}
    yield from sections.items()


def as_toml(sections: Interface) -> str:
    """One line for each thing, so that two lists are easy to compare."""
    lines = [f"# The public interface of pyawmp {pyawmp.__version__}."]
    lines.append("# Written by scripts/public_interface.py. Do not edit.")
    for title, section in sections.items():
        lines += ["", f"[{json.dumps(title)}]"]
        for name, facts in section.items():
            pairs = [f"{toml_key(key)} = {json.dumps(facts[key])}" for key in facts]
            lines.append(f"{toml_key(name)} = {{{', '.join(pairs)}}}")
    return "\n".join(lines)


def toml_key(name: str) -> str:
    return name if name.replace("-", "_").isidentifier() else json.dumps(name)


if __name__ == "__main__":
    print(as_toml(interface()))
