"""`python -m tailproof.derivations.generate [MODULE ...]` rewrites asymptotics/generated/ from the derivations."""

import json
import sys
from pathlib import Path

import sympy as sp

from tailproof.derivations.targets import MODULES, displayed_formulas
from tailproof.derivations.text.codegen import HEADER, module_source

TARGET = Path(__file__).resolve().parent.parent / "asymptotics" / "generated"


def _formulas_source() -> str:
    formulas = {
        style: {method: {name: show(e) for name, e in named.items()} for method, named in displayed_formulas().items()}
        for style, show in (("text", str), ("latex", sp.latex))
    }
    return f"{HEADER}\nFORMULAS = {json.dumps(formulas, indent=4)}\n"


def generate(names: list[str], target: Path = TARGET) -> None:
    (target / "__init__.py").write_text(HEADER, encoding="utf-8")
    for name in names or [*MODULES, "formulas"]:
        source = _formulas_source() if name == "formulas" else module_source(MODULES[name]())
        (target / f"{name}.py").write_text(source, encoding="utf-8")
        print(f"wrote {name}.py", flush=True)


if __name__ == "__main__":
    generate(sys.argv[1:])
