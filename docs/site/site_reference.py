"""Writes the reference of the Python names from their docstrings, and that of the commands from their help."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from sphinx.application import Sphinx

import tailproof as tp
from tailproof import cli
from tailproof.cli.help import COMMANDS, examples, flag_groups
from tailproof.core.display import Result

_PAGES = Path("generated", "api")
_MODULES = {"Symbolic work": tp.symbolic, "Models": tp.models, "Plots of the data": tp.plots}


def _is_documented(thing: object) -> bool:
    return inspect.isclass(thing) or inspect.isfunction(thing)


def _sections() -> dict[str, dict[str, object]]:
    """Return the public functions and classes by their full names, under their headings."""
    sections: dict[str, dict[str, object]] = {"Functions": {}, "Results": {}}
    sections |= {title: {} for title in (*_MODULES, "Errors and warnings")}
    for name in tp.__all__:
        if inspect.isfunction(thing := getattr(tp, name)):
            sections["Functions"][f"tailproof.{name}"] = thing
        elif inspect.isclass(thing):
            sections["Errors and warnings" if issubclass(thing, Exception) else "Results"][f"tailproof.{name}"] = thing
    for title, module in _MODULES.items():
        things = {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
        sections[title] = {name: thing for name, thing in things.items() if _is_documented(thing)}
    return sections


def _page(name: str, thing: object) -> str:
    module, _, title = name.rpartition(".")
    directive = f".. autofunction:: {title}"
    if inspect.isclass(thing):
        is_error = issubclass(thing, Exception)
        directive = f".. autoclass:: {title}" + "\n   :members:\n   :inherited-members: tuple" * (not is_error)
    return f"{title}\n{'=' * len(title)}\n\n.. currentmodule:: {module}\n\n{directive}\n"


def _file_name(name: str, thing: object) -> str:
    """Keep `chi` and `Chi` apart where file names have no case."""
    return name + "-class" * inspect.isclass(thing)


def _write_pages(app: Sphinx) -> None:
    folder = Path(app.srcdir) / _PAGES
    folder.mkdir(parents=True, exist_ok=True)
    for things in _sections().values():
        for name, thing in things.items():
            (folder / f"{_file_name(name, thing)}.rst").write_text(_page(name, thing), encoding="utf-8")


def _api() -> Iterator[str]:
    for title, things in _sections().items():
        names = "".join(f"\n   ~{name}" for name in things)
        pages = "".join(f"\n   {_PAGES.as_posix()}/{_file_name(*each)}" for each in things.items())
        yield f"## {title}"
        summary = f".. autosummary::\n   :nosignatures:\n{names}"
        yield f"```{{eval-rst}}\n{summary}\n\n.. toctree::\n   :hidden:\n{pages}\n```"


def _flag_row(flag: Any, context: Any) -> str:
    text = flag.get_help_record(context)[1].replace("|", r"\|").replace("*", r"\*")
    names = [*flag.opts, *flag.secondary_opts] if flag.param_type_name == "option" else [flag.name.upper()]
    return f"| {'<br>'.join(f'`{name}`' for name in names)} | {text} |"


def _commands() -> Iterator[str]:
    root: Any = typer.main.get_command(cli.app)
    for name in (name for names in COMMANDS.values() for name in names):
        command = root.commands[name]
        context = command.context_class(command, info_name=name)
        yield f"## {name}\n\n{command.help}"
        yield "\n".join(["```sh", *examples(name), "```"])
        for title, flags in flag_groups(command):
            yield "\n".join([f"| {title} | |", "| --- | --- |", *(_flag_row(flag, context) for flag in flags)])


def _fill(app: Sphinx, page: str, source: list[str]) -> None:
    if (blocks := {"api": _api, "commands": _commands}.get(page)) is not None:
        source[0] = "\n\n".join([source[0], *blocks()])


def _without_fields(app: Sphinx, kind: str, name: str, thing: Any, *_: object) -> tuple[str, None] | None:
    """A result is returned and never made by hand, so the signature of its class would only show private fields."""
    is_result = kind == "class" and issubclass(thing, Result)
    return ("", None) if is_result else None


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _write_pages)
    app.connect("source-read", _fill)
    app.connect("autodoc-process-signature", _without_fields)
