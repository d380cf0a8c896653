"""What --help shows, and the bar of a long command."""

import os
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import typer

from tailproof.cli import app
from tailproof.cli.help import COMMANDS, examples, flag_groups

ROOT_COMMAND = typer.main.get_command(app)
NAMES = [name for names in COMMANDS.values() for name in names]


def test_the_program_lists_each_command_once_and_whole(cli):
    assert sorted(NAMES) == sorted(ROOT_COMMAND.commands)
    text = cli("--help").out
    assert all(title in text for title in COMMANDS) and "..." not in text.partition("Options")[2]


@pytest.mark.parametrize("name", NAMES)
def test_every_flag_has_a_purpose_and_is_shown(cli, name):
    command = ROOT_COMMAND.commands[name]
    assert "Other flags" not in dict(flag_groups(command))
    text = cli(name, "--help").out
    flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
    assert [shown for shown in ("--help", *flags, *examples(name)) if shown not in text] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_examples_run(cli, root, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    shutil.copy(root / "examples" / "simulated_claims.csv", "claims.csv")
    days = pd.date_range("2000", periods=3000, name="date")
    pd.DataFrame(np.random.default_rng(0).gamma(3, size=(3000, 2)), days, ["height", "period"]).to_csv("buoy.csv")
    for line in examples(name):
        run = cli(*shlex.split(line)[1:])
        assert run.code == 0, run.err


def in_a_terminal(code):
    """Run Python with a terminal as its standard error, and return what it wrote there and to standard output."""
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(theirs)
        shown = b""
        try:
            while part := os.read(ours, 4096):
                shown += part
        except OSError:  # how Linux ends a terminal
            pass
        finally:
            os.close(ours)
        return shown.decode(), process.stdout.read().decode()


@pytest.mark.parametrize(("seconds", "is_shown"), [(0, True), (600, False)])
def test_a_bar_appears_only_after_a_while_and_leaves_the_result_alone(cli, root, seconds, is_shown):
    arguments = ["fit", str(root / "examples" / "simulated_claims.csv")]
    code = f"from tailproof import cli, progress; progress._QUIET_SECONDS = {seconds}; cli.main({arguments})"
    shown, printed = in_a_terminal(code)
    assert ("tailproof fit" in shown) == is_shown
    assert shown.count("\x1b[?25l") == shown.count("\x1b[?25h")  # the cursor is given back
    assert printed == cli(*arguments).out
