"""Finding the subpackages in a checkout, where three of them lie beside this folder. A wheel needs none of this."""

import sys
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

_FRONT = Path(__file__).resolve().parent  # an editable install reaches this file through a link
_BESIDE = {f"tailproof.{name}": _FRONT.parent / name for name in ("asymptotics", "derivations", "estimators")}


class _SiblingFinder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return spec_from_file_location(name, _BESIDE[name] / "__init__.py") if name in _BESIDE else None


def source_folders() -> tuple[Path, ...]:
    """Every folder that holds tailproof's code."""
    return (_FRONT, *_BESIDE.values()) if _is_checkout() else (Path(__file__).parent,)


def _is_checkout() -> bool:
    return not (_FRONT / "estimators" / "__init__.py").exists() and _BESIDE["tailproof.estimators"].is_dir()


def attach(search_path: list[str]) -> None:
    """Makes the package, whose `__path__` is given, load from the checkout if it is in one."""
    if _is_checkout():
        search_path[:] = [str(_FRONT)]
        sys.meta_path.insert(0, _SiblingFinder())
