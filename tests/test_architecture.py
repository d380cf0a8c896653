import ast
import subprocess
import sys

import pytest

import tailproof as tp

FORBIDDEN = {
    "derivations": {"tailproof.estimators", "tailproof.asymptotics", "numpy", "scipy", "numba", "pandas"},
    "asymptotics": {"tailproof.estimators", "tailproof.derivations", "sympy", "pandas", "matplotlib"},
    "estimators": {"tailproof.derivations", "sympy", "pandas", "matplotlib"},
}


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def loaded_by(code):
    listing = f"{code}\nimport sys; print(*sys.modules)"
    output = subprocess.run([sys.executable, "-c", listing], capture_output=True, text=True, check=True).stdout
    return set(output.splitlines()[-1].split())


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_run_one_way(root, package):
    imported = {name for path in (root / package).rglob("*.py") for name in imported_modules(path)}
    assert imported
    assert not [name for name in imported if name.startswith(tuple(FORBIDDEN[package]))]


def test_only_the_audit_reads_printed_formulas(root):
    readers = {
        path.parent.name
        for package in (*FORBIDDEN, "tailproof")
        for path in (root / package).rglob("*.py")
        if any(name.startswith("tailproof.derivations.printed") for name in imported_modules(path))
    }
    assert readers == {"printed", "verify"}


@pytest.mark.parametrize("code", ["import tailproof", "from tailproof.cli import main; main(['--help'])"])
def test_start_up_loads_no_heavy_library(code):
    assert not loaded_by(code) & {"sympy", "numba", "pandas", "matplotlib", "scipy"}


def test_numerical_work_loads_no_derivation():
    code = (
        "import tailproof as tp; tp.asymptotic_law(0.5).formulas(); model = tp.models.Logistic(0.5)\n"
        "tp.tail_dependence(*model.sample(200, rng=0).T).summary(); tp.stdf_variance(model, (1, 1))"
    )
    assert not loaded_by(code) & {"sympy", "tailproof.derivations"}


def test_every_public_name_resolves_and_is_documented():
    assert all(getattr(tp, name).__doc__ for name in tp.__all__)
    with pytest.raises(AttributeError):
        _ = tp.nothing
