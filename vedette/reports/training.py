"""What `vedette train` found: the sentences and tables that the terminal and the page share, and the page."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from vedette import files
from vedette.reports.amounts import between, figure, give_or_take, shown_as
from vedette.reports.tables import Span, Table

Figures: TypeAlias = Mapping[str, Any]

_COLUMNS = ("random", "rule", "best_response", "score", "equilibrium", "exploitability")


class Account(NamedTuple):
    finding: list[str]
    tables: dict[str, Table]
    """By their titles."""


def _amount(figures: Figures, key: str, ends: str | None = None) -> str:
    ends = f"{key}_ci" if ends is None else ends
    return give_or_take(figures[key], figures.get(f"{ends}_low"), figures.get(f"{ends}_high"))


def of_agent(figures: Figures) -> Account:
    runs, role = figures.get("seeds", [figures]), figures["role"]
    period = "a season" if "rule_name" in figures else "a round"
    # Of several seeds it leads with the worst, which is what one can count on.
    run = min(runs, key=lambda each: each["learned"])
    whose = f"the worst of {len(runs)} trained {role}s" if len(runs) > 1 else f"the trained {role}"
    finding = [
        f"After {run['steps']:,} steps of {run['algo']}, {whose} earns {_amount(run, 'learned', 'ci')} "
        f"{period}, where random play earns {_amount(run, 'random')}."
    ]
    if run.get("rule") is not None:
        low, high, rule = (
            run["above_rule_ci_low"],
            run["above_rule_ci_high"],
            f"the rule “{run['rule_name']}”",
        )
        verdict = (
            "better than" if low > 0 else "worse than" if high < 0 else "not clearly better or worse than"
        )
        finding.append(
            f"That is {verdict} {rule} (paired 95% interval of the difference: {between(low, high)})."
        )
    if run.get("score") is not None and role == "attacker":
        best = (
            "the exact best response" if run["best_response_is_exact"] else "the best reply found, unproven,"
        )
        finding.append(f"His score is {run['score']:.2f}, where random play has 0 and {best} has 1.")
    if run.get("exploitability") is not None:
        finding.append(f"A best response holds her {figure(run['exploitability'], 3)} below the equilibrium.")
        if not run.get("exploitability_is_exact"):
            finding.append(
                "That exploitability is an estimate: it comes from a sample, or the best reply found."
            )
    shown = [
        key for key in _COLUMNS if run.get(key) is not None and (role, key) != ("defender", "best_response")
    ]
    header = ["seed", "learned", "95% interval", *(key.replace("_", " ") for key in shown)]
    rows = [
        [
            each["seed"],
            shown_as(each["learned"], each.get("ci_low"), each.get("ci_high")),
            Span(each["ci_low"], each["ci_high"]) if "ci_low" in each else None,
            *(
                shown_as(each.get(key), each.get(f"{key}_ci_low"), each.get(f"{key}_ci_high"))
                for key in shown
            ),
        ]
        for each in runs
    ]
    return Account(finding, {f"The {role}'s utility {period}, on fresh episodes": Table(header, rows)})


def of_population(figures: Figures) -> Account:
    rounds, count = (
        f"{figures['population']} round{'s' * (figures['population'] > 1)}",
        len(figures["defenders"]),
    )
    if figures["exploitability_is_exact"]:
        finding = [
            f"After {rounds}, her mix has an exact exploitability of {figure(figures['exploitability'], 3)}.",
            f"It earns {figure(figures['value'])} against a best reply who breaks ties against her.",
            f"The solver's equilibrium earns {figure(figures['equilibrium'])}, with ties in her favour.",
        ]
        if figures["kept_round"] is None:
            finding.append("No round's mix did as well as the solver's plan, so her mix is that plan alone.")
        elif figures["kept_round"] < figures["population"]:
            finding.append(
                f"It is the mix after round {figures['kept_round']}, since no later one was as good."
            )
    else:
        finding = [f"After {rounds}, her mix earns {_against_the_toughest(figures['mix'])}."]
        if "plan" in figures:
            finding.append(f"The solver's plan earns {_against_the_toughest(figures['plan'])}.")
            finding.append(_beside_the_plan(figures))
        finding.append(
            f"A fresh attacker gains {_amount(figures, 'exploitability')} more from her mix than the best in "
            "the population does. That estimates a lower bound on her exploitability, "
            "since a better attacker may exist."
        )
    drawn = [
        [role, each["name"], each["probability"]]
        for role in ("defender", "attacker")
        for each in figures[f"{role}s"]
        if each["probability"]
    ]
    by_round = [
        [
            row["round"],
            float(f"{row['value']:.3g}"),
            shown_as(
                row["exploitability"], row.get("exploitability_ci_low"), row.get("exploitability_ci_high")
            ),
            "exact" if row["exploitability_is_exact"] else "lower bound",
        ]
        for row in figures["rounds"]
    ]
    return Account(
        finding,
        {
            f"The two mixes, from {count} defenders": Table(["side", "member", "probability"], drawn),
            "Her mix after each round": Table(["round", "value", "exploitability", "which is"], by_round),
        },
    )


def _against_the_toughest(side: Figures) -> str:
    amount = _amount(side, "mean", "ci")
    return f"{amount} an episode against the toughest attacker found for it, “{side['toughest']}”"


def _beside_the_plan(figures: Figures) -> str:
    lead, plan = figures["above_plan"], figures["plan"]["mean"]
    doubt = f"(paired 95% interval of the difference: {between(lead['ci_low'], lead['ci_high'])})"
    if lead["ci_low"] <= 0 <= lead["ci_high"]:
        return f"The mix is not clearly better or worse than the plan {doubt}."
    if max(plan, figures["mix"]["mean"]) < 0:
        way = "less" if lead["mean"] > 0 else "more"
        return f"With the mix she loses {abs(lead['mean'] / plan):.0%} {way} than with the plan {doubt}."
    return f"The mix is {'better' if lead['mean'] > 0 else 'worse'} than the plan {doubt}."


def write_report(figures: Figures, folder: Path) -> Path:
    """The figures are those of `train` or of `train_population`."""
    from vedette.reports import training_charts
    from vedette.reports.page import template
    from vedette.reports.pictures import render

    if "population" in figures:
        account, draw = of_population(figures), training_charts.exploitability
        tables = account.tables | {
            f"The matches: the {role}'s mean payoff, by defender (rows) and attacker": _matches(figures, role)
            for role in ("defender", "attacker")
        }
    else:
        account, draw = of_agent(figures), training_charts.learning_curves
        tables = account.tables
    shown = ("algo", "settings", "defender", "attacker", "history", "from_scratch", "exact_replies", "seed")
    text = template("training.html").generate(
        name=figures["scenario"],
        finding=account.finding,
        drawn=render(partial(draw, figures)),
        tables=tables,
        options={key: figures[key] for key in shown if figures.get(key) is not None},
    )
    files.write(folder / "report.html", text, overwrite=True)
    return folder / "report.html"


def _matches(figures: Figures, role: str) -> Table:
    rows: Sequence[Sequence[float]] = figures["matches"][role]
    return Table(
        ["defender", *(each["name"] for each in figures["attackers"])],
        [
            [each["name"], *(float(f"{value:.3g}") for value in row)]
            for each, row in zip(figures["defenders"], rows, strict=True)
        ],
    )
