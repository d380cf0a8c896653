"""What --help shows: the commands and their flags by purpose, with examples."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from typer.core import TyperCommand, TyperGroup

from tailproof.cli.options import Reading

COMMANDS = {
    "Check a formula": ("derive", "check", "verify"),
    "Choose an estimator": ("asymptotics", "compare", "simulate"),
    "Analyse data": ("fit", "report", "inspect"),
    "Use the papers' estimators": ("eta", "stdf", "probability"),
}

_CONDITIONS = {"Seasons, trends and covariates": "season trend covariates angles categories at design_life window"}
_INTERVALS = {"Intervals": "level interval resamples block_length rng"}
_OWN_FLAGS = {
    "fit": {
        "What is fitted": "tail robust series lag garch all_pairs margin_m",
        "The chance of an event": "levels thresholds event at_least probability_of gap",
        "Return levels, curves and contours": "probability years contour",
        "Sums and other functions": "value_at_risk weights quantile_of quantile",
        "Given that one column is extreme": "given given_level of conditional_quantile marginal_expected_shortfall",
        "Simulated rows": "sample oversample rng",
        **_CONDITIONS,
        "Checks": "margin extremal_index lag_profile threshold_path",
        "Classical fits of one column": "method over block alpha rho",
    },
    "report": {
        "What is fitted": "tail robust series garch margin_m block_length rng",
        "What is asked": "levels thresholds probability years gap",
        **_CONDITIONS,
        "The papers' estimators, and classical fits": "method m alpha rho omega margins ties over block",
    },
    "eta": {
        "The estimator": "method m alpha rho omega margins tail ties",
        "Other answers": "test chi all_pairs",
        **_INTERVALS,
    },
    "stdf": {
        "Where it is estimated": "point pickands q_curve",
        "The estimator": "method m max_m a rho tau alpha m_rho clip tail ties",
        **_INTERVALS,
    },
    "probability": {
        "The event": "levels thresholds event tail",
        "The estimator": "method m alpha rho margin_m ties series",
        **_INTERVALS,
    },
    "asymptotics": {
        "The limit law": "method eta alpha rho true_rho formulas",
        "Planning a sample": "m standard_error half_width efficiency",
        "The error under a model": "model n omega",
    },
    "compare": {"The tail": "gamma rho beta n", "The estimators": "alpha assumed_rho parameters"},
    "simulate": {
        "The samples": "model n replicates",
        "The estimators": "method m alpha rho omega margins point",
        **_INTERVALS,
        "Workers": "jobs scheduler",
    },
    "verify": {"The audit": "paper monte_carlo data brief jobs"},
    "check": {"The claim": "quantity rename seconds", "The quantities": "list_ search export"},
    "derive": {
        "The theorem": "domain parameters assume target seconds export list_",
        "A paper as it is written": "label macros",
        "Pairs": "sample tail_copula",
        "A claim to check": "variance bias rename",
        "Numbers, simulation and data": "at simulate m tail rng",
    },
}
_SHARED_FLAGS = {
    "Reading the file": " ".join(each.name for each in fields(Reading)),
    "Output": "level title json output plot plot_kind",
}

EXAMPLES = {
    "derive": (
        '"1/k sum(log(X[n-i+1]/X[n-k]), i, 1, k)" --variance "gamma^2"',
        "pickands --domain all",
        "chi --tail-copula logistic:0.5",
    ),
    "check": ('"1 + eta^2" --quantity moment_variance',),
    "verify": ("--paper dutang --brief",),
    "asymptotics": ("--eta 0.5 --alpha 0 0.25 0.5 --rho -1 --true-rho -0.5",),
    "compare": ("hill moment_ratio --gamma 0.3 --rho -1.5",),
    "simulate": ("--model frank:2 --n 1000 -o sample.csv", "--model fgm:1 --n 500 --replicates 50 --alpha 0 0.5"),
    "fit": (
        "claims.csv --levels 0.999 0.999",
        'claims.csv --probability-of "x + y > 3e5" --value-at-risk 0.995',
        "buoy.csv --years 100 --gap 48h --plot curve.png",
        "buoy.csv --columns height --years 100",
    ),
    "report": ("claims.csv -o report.html",),
    "inspect": ("claims.csv",),
    "eta": ("claims.csv --alpha 0.5 --m 50:500:50 --plot path.png",),
    "stdf": ("claims.csv --point 0.5 0.5",),
    "probability": ("claims.csv --levels 0.999 0.999 --method epd",),
}


def flag_groups(command: Any) -> Iterator[tuple[str, list[Any]]]:
    """Yield a command's arguments, and then its flags by purpose. Each is in the first group that names it."""
    left = {each.name: each for each in command.params if each.param_type_name == "option"}
    groups = {"Arguments": [each for each in command.params if each.name not in left]}
    for title, names in (_OWN_FLAGS.get(command.name, {}) | _SHARED_FLAGS).items():
        groups[title] = [left.pop(name) for name in names.split() if name in left]
    groups["Other flags"] = list(left.values())
    return ((title, members) for title, members in groups.items() if members)


def examples(name: str) -> list[str]:
    return [f"tailproof {name} {arguments}" for arguments in EXAMPLES[name]]


class GroupedCommand(TyperCommand):
    """A command whose help opens with examples, and lists its flags by purpose."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            for line in examples(str(self.name)):
                formatter.write(f"  {line}\n")  # unwrapped, so that it can be pasted
        for title, members in (*flag_groups(self), ("Help", [self.get_help_option(ctx)])):
            with formatter.section(title):
                formatter.write_dl([record for each in members if (record := each.get_help_record(ctx))])


class GroupedCommands(TyperGroup):
    """The program, whose help lists its commands by purpose."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in COMMANDS.items():
            with formatter.section(title):
                purposes = ((name.ljust(width), str(self.commands[name].help).partition(". ")[0]) for name in names)
                formatter.write_dl([(name, purpose.rstrip(".") + ".") for name, purpose in purposes])
