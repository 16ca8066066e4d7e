"""A spying attacker's reply: where he looks, and what he does after each sight (Xu, 2019, chapter 8)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from vedette.arrays import Bools, Floats, Ints
from vedette.games.base import Ties, Utilities, best_option
from vedette.games.leakage import Leakage, Look
from vedette.games.payoffs import Payoffs
from vedette.solvers.leakage.joint import Joints

MOST_LOOKS = 5_000
_NONE = np.zeros(0, np.int64)


class OptionUtilities(NamedTuple):
    """Both sides' utility for each option (columns) after each sight (rows), times the sight's chance."""

    sights: Bools
    chance: Floats
    defender: Floats
    attacker: Floats
    covered: Floats | None = None
    """The chance of the sight and of each target being covered, where options are targets."""
    allowed: Bools | None = None
    """The options left to him after this look. All by default."""

    def pooled(self) -> "OptionUtilities":
        """The stakes if the look told him nothing."""
        covered = None if self.covered is None else self.covered.sum(axis=0)[None]
        defender_payoffs, attacker_payoffs = self.defender.sum(axis=0)[None], self.attacker.sum(axis=0)[None]
        return OptionUtilities(
            self.sights[:1], np.ones(1), defender_payoffs, attacker_payoffs, covered, self.allowed
        )

    def given(self, weighted: Floats) -> Floats:
        """One of the tables, conditional on each sight."""
        return weighted / np.where(self.chance > 0, self.chance, 1)[:, None]

    def masked(self, scores: Floats) -> Floats:
        return scores if self.allowed is None else np.where(self.allowed, scores, -np.inf)


UtilitiesOfLook: TypeAlias = Callable[[Look], OptionUtilities]
Rule: TypeAlias = Callable[[OptionUtilities], Floats]
"""The chance of each option after each sight."""


def target_stakes(
    leakage: Leakage, payoffs: Payoffs, joints: Joints, may_abstain: bool = False
) -> UtilitiesOfLook:
    """The stakes where an option is a target to strike. Staying away, if allowed, is last."""

    def stakes(look: Look) -> OptionUtilities:
        sights, chance, covered = joints(look)
        defender_payoffs, attacker_payoffs = payoffs.expected(covered, chance[:, None] - covered)
        allowed = leakage.open_after(look)
        if may_abstain:
            defender_payoffs, attacker_payoffs = (
                np.column_stack([side, np.zeros(len(side))]) for side in (defender_payoffs, attacker_payoffs)
            )
            allowed = None if allowed is None else np.append(allowed, True)
        return OptionUtilities(sights, chance, defender_payoffs, attacker_payoffs, covered, allowed)

    return stakes


def rational(tie: float, ties: Ties = "best") -> Rule:
    """The best option after each sight. Utilities within `tie` count as equal."""

    def rule(stakes: OptionUtilities) -> Floats:
        attacker_payoffs = stakes.masked(stakes.attacker)
        # An LP's error does not shrink with the sight's chance, so the tolerance has a floor.
        tied = (
            attacker_payoffs
            >= (attacker_payoffs.max(axis=1) - tie * np.maximum(stakes.chance, 0.01))[:, None]
        )
        best = np.where(tied, stakes.defender if ties == "best" else -stakes.defender, -np.inf).argmax(axis=1)
        chosen: Floats = (np.arange(attacker_payoffs.shape[1]) == best[:, None]).astype(float)
        return chosen

    return rule


class Reply(NamedTuple):
    sights: Bools
    options: sparse.csr_array
    """The chance of each option: a row for each sight, then one for a sight that he did not expect."""
    ranking: Ints
    """After such a sight, a rational attacker takes the first of these that he did not see covered."""


@dataclass(frozen=True)
class Response:
    choice: Look
    """The targets that he picks, if he has any to pick."""
    replies: dict[Look, Reply]
    utilities: Utilities
    exhaustive: bool
    """Whether he compared every look. If not, a better one may exist."""


def respond(
    leakage: Leakage,
    stakes: UtilitiesOfLook,
    rule: Rule,
    tie: float,
    ties: Ties = "best",
    most_looks: int = MOST_LOOKS,
    rare: float = 0.0,
) -> Response:
    """He follows `rule` after each sight, and picks the look that serves him best given that.

    With more than `most_looks` sets to choose from, he builds one greedily and improves it by swaps.
    He does not expect a sight whose chance is `rare` or less.
    """
    worth: dict[Look, tuple[float, float]] = {}

    def best(looks: Iterable[Look]) -> Look:
        listed = list(looks)
        for look in listed:
            if look not in worth:
                table = stakes(look)
                worth[look] = _worth(table, rule(table))
        defender_payoffs, attacker_payoffs = np.array([worth[look] for look in listed]).T
        return listed[best_option(defender_payoffs, attacker_payoffs, tie, ties)]

    watchable = leakage.watchable.tolist()
    chooses = any(case.look is None for case in leakage.cases)
    exhaustive = not chooses or leakage.choices <= max(most_looks, len(watchable))
    if not chooses:
        choice = tuple(watchable[: leakage.picks])
    elif exhaustive:
        choice = best(combinations(watchable, leakage.picks))
    else:
        choice = (*best((target,) for target in watchable),)
        ranked = sorted(watchable, key=lambda target: -worth[target,][1])
        breadth = max(2, most_looks // leakage.picks)
        # Once the look is full, each further pass swaps out one of its targets.
        for number in range(1, 2 * leakage.picks):
            kept = choice if number < leakage.picks else choice[1:]
            tried = [*[new for new in ranked if new not in choice][:breadth], *set(choice) - set(kept)]
            grown = {tuple(sorted((*kept, new))): new for new in tried}
            choice = (*kept, grown[best(grown)])
        choice = tuple(sorted(choice))

    replies, total = {}, np.zeros(2)
    for case in leakage.cases:
        look = choice if case.look is None else case.look
        table = stakes(look)
        options = rule(table)
        total += case.chance * np.array(_worth(table, options))
        expected, usual = table.chance > rare, rule(table.pooled())
        rows = sparse.csr_array(np.vstack([options[expected], usual]))
        certain = table.covered is not None and usual.max() == 1
        replies[look] = Reply(table.sights[expected], rows, _ranking(table, look) if certain else _NONE)
    return Response(choice, replies, Utilities(*total.tolist()), exhaustive)


def _ranking(stakes: OptionUtilities, look: Look) -> Ints:
    """His best options, were every target in the look uncovered and the others as usual."""
    scores, watched = stakes.attacker.sum(axis=0), list(look)
    empty = stakes.chance @ ~stakes.sights
    gains = (stakes.attacker[:, watched] * ~stakes.sights).sum(axis=0)
    scores[watched] = np.divide(gains, empty, out=scores[watched], where=empty > 1e-9)
    scores = stakes.masked(scores)
    best = np.argpartition(-scores, min(len(look), len(scores) - 1))[: len(look) + 1]
    best = best[np.argsort(-scores[best], kind="stable")]
    ranking: Ints = best[scores[best] > -np.inf]
    return ranking


def _worth(stakes: OptionUtilities, options: Floats) -> tuple[float, float]:
    return float(np.vdot(options, stakes.defender)), float(np.vdot(options, stakes.attacker))
