"""What users see of the interface: its names, types and docstrings."""

import ast
import dataclasses
import inspect
import os
import re
import subprocess
import sys
from typing import get_args

import pytest

import tailproof as tp
from tailproof.asymptotics.methods import LIMITS
from tailproof.core import options
from tailproof.estimators.eta.methods import METHODS
from tailproof.estimators.eta.thresholds import RULES
from tailproof.estimators.stdf.methods import METHODS as STDF_METHODS

EXPORTED = {name: getattr(module, name) for module in (tp, tp.models, tp.plots, tp.symbolic) for name in module.__all__}
CLASSES = {name: thing for name, thing in EXPORTED.items() if inspect.isclass(thing)}
FUNCTIONS = {name: thing for name, thing in EXPORTED.items() if inspect.isfunction(thing)} | {
    method.__qualname__: method
    for thing in CLASSES.values()
    for name, method in inspect.getmembers(thing, inspect.isfunction)
    if not name.startswith("_")
}

PROGRAM = """
import tailproof as tp

x, y = tp.models.Frank(2).sample(100).T
fit = tp.tail_dependence(x, y, method="hill")
low, high = fit.confidence_interval()
reveal_type((fit.eta, fit.m, low))
tp.tail_dependence(x, y, methd="hill")  # call-arg
tp.tail_dependence(x, y, tail="left")  # arg-type
tp.pickands([x, y], methd="ratio")  # call-arg
tp.tail_dependance  # attr-defined
fit.etta  # attr-defined
tp.asymptotic_law(0.5).formulas("html")  # arg-type
tp.models.Frank("2")  # arg-type
"""


@pytest.mark.slow
def test_mypy_checks_a_program_outside_the_checkout(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\n[mypy-sympy.*,numba.*,matplotlib.*,distributed.*]\nfollow_imports = skip"
    )
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MYPYPATH")}
    command = [sys.executable, "-m", "mypy", "program.py"]
    report = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout
    expected = [(str(i), line.split("# ")[1]) for i, line in enumerate(PROGRAM.splitlines(), 1) if "# " in line]
    assert re.findall(r"^program.py:(\d+): error: .*\[([a-z-]+)\]$", report, re.MULTILINE) == expected, report
    assert "tuple[float, int, float]" in report.replace("builtins.", "")


def test_type_checkers_are_shown_the_names_that_are_loaded(root):
    tree = ast.parse((root / "tailproof" / "__init__.py").read_text())
    (block,) = (node for node in tree.body if isinstance(node, ast.If))
    shown = {alias.asname: node.module for node in block.body for alias in node.names}
    assert sorted(shown) == tp.__all__
    assert all(getattr(tp, name).__module__ == home for name, home in shown.items() if home != "tailproof")
    with pytest.raises(AttributeError):
        _ = tp.nothing


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_types_and_documents_each_parameter(name):
    signature, text = inspect.signature(FUNCTIONS[name]), inspect.getdoc(FUNCTIONS[name])
    parameters = [parameter for parameter in signature.parameters.values() if parameter.name != "self"]
    assert text and not re.search(r"\{[A-Z_]+\}", text)
    if name != "log_returns":  # typed by its overloads
        annotations = {str(signature.return_annotation), *(str(parameter.annotation) for parameter in parameters)}
        assert not annotations & {"Any", "typing.Any", str(inspect.Parameter.empty)}
    if parameters:
        section = re.search(r"^Parameters\n-+\n(.*?)\n\nReturns\n", text, re.MULTILINE | re.DOTALL)[1]
        headings = (line.split(" : ")[0] for line in section.splitlines() if not line.startswith(" "))
        assert [word.lstrip("*") for heading in headings for word in heading.split(", ")] == [
            p.name for p in parameters
        ]


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_has_types_and_names_each_field(name):
    text = inspect.getdoc(CLASSES[name])
    fields = dataclasses.fields(CLASSES[name]) if dataclasses.is_dataclass(CLASSES[name]) else ()
    assert text and not re.search(r"\{[A-Z_]+\}", text)
    assert not [field.name for field in fields if str(field.type) in ("Any", "typing.Any")]
    if name != "Pickands":  # it refers to its base
        assert not [field.name for field in fields if field.name[0] != "_" and field.name not in text]


def test_the_literal_choices_are_the_implemented_ones():
    assert get_args(options.EtaMethod) == tuple(METHODS) == tuple(LIMITS)
    assert get_args(options.StdfMethod) == tuple(STDF_METHODS)
    assert get_args(options.Rule) == ("auto", *RULES)
