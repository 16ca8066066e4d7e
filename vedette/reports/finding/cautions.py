"""What a reader must know beside the figures: the game's caveats, what is proven, and what did not finish."""

from collections.abc import Iterator, Sequence

from vedette.evaluation.cells import describe
from vedette.evaluation.records import Row, is_number
from vedette.reports.amounts import figure
from vedette.reports.digest import Digest
from vedette.reports.finding.scores import listed, quoted, same
from vedette.reports.finding.voices import Voice

_MOST_NAMED = 5


def caveats(shown: Digest) -> Iterator[str]:
    for settings, texts in shown.caveats:
        varies = shown.caveats[0][1] != shown.caveats[-1][1] or len(shown.caveats) == 1
        opening = f"At {describe(settings)}: " if settings and varies else ""
        yield from (opening + text for text in texts)
    if shown.sweep.size == 1 and shown.caveats and shown.points:
        yield from _within_reach(shown.points[0].defenders)


def _within_reach(defenders: Sequence[Row]) -> Iterator[str]:
    """A target out of reach can make every defender tie, and hide how they differ on their own ground."""
    amounts = []
    for row in (row for row in defenders if "worst_ties_within_reach" in row):
        best, worst = row["value_within_reach"], row["worst_ties_within_reach"]
        tied = "" if same(best, worst) else f" ({figure(worst)} if he breaks ties against her)"
        amounts.append(f"{quoted(row)} earns {figure(best)}{tied}")
    if amounts:
        yield f"Against a best reply that is kept within reach, {'; '.join(amounts)}."


def advice(shown: Digest) -> list[str]:
    """The precincts that the first defender guards most often."""
    first = shown.pictures[0][1][0] if shown.pictures and shown.sweep.size == 1 else {}
    if not (guards := first.get("guards")):
        return []
    named = ", ".join(f"“{name}” ({figure(100 * chance, 2)}%)" for name, chance in guards[:_MOST_NAMED])
    rest = f", and {len(guards) - _MOST_NAMED:,} more" if len(guards) > _MOST_NAMED else ""
    return [f"{quoted(first)} guards these precincts, each with the chance shown: {named}{rest}."]


def of_the_run(shown: Digest, voice: Voice) -> Iterator[str]:
    defenders = shown.points[0].defenders if shown.points else []
    if shown.sweep.replications > 1:
        yield f"Figures are means over {shown.sweep.replications:,} replications."
    if shown.sweep.size == 1:
        yield from _proof(next((row for row in defenders if row["status"] is not None), None), voice)
        if stopped := [row["defender"] for row in defenders if row["status"] == "time-limit"]:
            yield f"The solver reached its time limit for {listed(stopped)}, so a better plan may exist."
    elif shown.stopped:
        yield f"{shown.stopped:,} of {shown.solves:,} solves reached their time limit."
    if shown.points and not shown.sweep.simulate:
        last = shown.lines[0][-1] if shown.lines else shown.points[0]
        yield from _speed(last.defenders, f"At {describe(last.settings)}, the" if last.settings else "The")
    if shown.failed:
        yield f"{shown.failed:,} of {shown.sweep.size:,} cells failed, wholly or in part."


def _proof(row: Row | None, voice: Voice) -> Iterator[str]:
    if row is None:
        return
    whom = "the attacker whom she plans for" if "rational_value" in row else "a best reply"
    if is_number(row["value"]):
        opening = f"In the solver's game, with {quoted(row)} against {whom}, {voice.says(row)}"
        if row["status"] == "optimal":
            yield f"{opening}. That is proven to be the best that she can do."
        elif is_number(row["bound"]):
            shown = "estimated" if is_number(row.get("confidence")) else "proven"
            gap = figure((row["bound"] - row["value"]) * abs(voice.factor), 2) + voice.per
            yield f"{opening}. That is {shown} to be within {gap} of the best that she can do."
    # A solver's notes say what its proof does not cover.
    yield from row["notes"][:2]


def _speed(defenders: Sequence[Row], opening: str) -> Iterator[str]:
    solved = sorted((row for row in defenders if row["status"] is not None), key=lambda row: row["seconds"])
    if len({row["method"] for row in solved}) > 1:
        first, last = (f"{quoted(row)}, in {figure(row['seconds'], 2)} s" for row in (solved[0], solved[-1]))
        yield f"{opening} quickest solve is {first}, and the slowest is {last}."
