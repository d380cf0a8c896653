import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
# Each layer may import itself, and these.
BELOW = {"core": set(), "derivations": {"core"}, "asymptotics": {"core"}, "estimators": {"core", "asymptotics"}}
FOREIGN = {
    "core": {"sympy", "numba", "scipy", "matplotlib"},
    "derivations": {"numpy", "scipy", "numba", "pandas"},
    "asymptotics": {"numba", "pandas", "matplotlib"},
    "estimators": {"sympy", "pandas", "matplotlib"},
}


def module_name(path):
    parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"]
    return ".".join(parts if parts[0] == "tailproof" else ["tailproof", *parts])


FOLDERS = ("tailproof", "estimators", "asymptotics", "derivations")
MODULES = {module_name(path): path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")}


def statements(node):
    """All that can run, inside functions too; not what only a type checker reads."""
    yield node
    is_for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    for child in node.orelse if is_for_types else ast.iter_child_nodes(node):
        yield from statements(child)


def imports_of(module):
    for node in statements(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)


def loaded_by(code):
    listing = f"{code}\nimport sys; print(*sys.modules)"
    output = subprocess.run([sys.executable, "-c", listing], capture_output=True, text=True, check=True).stdout
    return set(output.splitlines()[-1].split())


@pytest.mark.parametrize("layer", BELOW)
def test_imports_run_one_way(layer):
    members = [module for module in MODULES if module.startswith(f"tailproof.{layer}")]
    assert members
    for module in members:
        allowed = {layer, "_checkout", *BELOW[layer]}
        if module.startswith("tailproof.asymptotics.models"):
            allowed.add("derivations")  # for a model's symbolic form
        for name in imports_of(module):
            library, _, rest = name.partition(".")
            assert library not in FOREIGN[layer], (module, name)
            assert library != "tailproof" or rest.partition(".")[0] in allowed, (module, name)


def test_the_folders_of_estimators_import_one_way():
    order = ["data", "inference", "regression", "margins", "joint", "answers", "compiled", "eta", "stdf", "probability"]
    prefix = "tailproof.estimators."
    for module in (module for module in MODULES if module.startswith(prefix)):
        own = order.index(module.split(".")[2])
        later = [
            name for name in imports_of(module) if name.startswith(prefix) and name.split(".")[2] in order[own + 1 :]
        ]
        assert not later, module


def test_the_algebra_knows_no_statistics():
    later = tuple(f"tailproof.derivations.{folder}" for folder in ("theorems", "papers", "models", "audit", "printed"))
    members = [module for module in MODULES if module.startswith("tailproof.derivations.algebra")]
    assert members and not [name for module in members for name in imports_of(module) if name.startswith(later)]


def test_there_is_no_import_cycle():
    graph = {module: {name for name in imports_of(module) if name in MODULES} for module in MODULES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)


def test_only_the_audit_reads_printed_formulas():
    printed = "tailproof.derivations.printed"
    readers = [module for module in MODULES if any(name.startswith(printed) for name in imports_of(module))]
    assert {MODULES[module].parent.name for module in readers} == {"printed", "verify", "papers"}


def test_plots_fit_nothing():
    fitting = (".fit", ".problem", "tailproof.eta", "tailproof.stdf")
    plots = [module for module in MODULES if module.startswith("tailproof.plots")]
    assert not [name for module in plots for name in imports_of(module) if name.endswith(fitting)]


@pytest.mark.parametrize("code", ["import tailproof", "from tailproof.cli import main; main(['--help'])"])
def test_start_up_loads_no_heavy_library(code):
    assert not loaded_by(code) & {"sympy", "numba", "pandas", "matplotlib", "scipy"}


def test_numerical_work_loads_no_derivation_and_takes_no_other_name():
    code = (
        "import tailproof as tp; tp.asymptotic_law(0.5).formulas(); model = tp.models.Logistic(0.5)\n"
        "tp.tail_dependence(*model.sample(200, rng=0).T).summary(); tp.stdf_variance(model, (1, 1))"
    )
    assert not loaded_by(code) & {"sympy", "tailproof.derivations", "asymptotics", "estimators"}
