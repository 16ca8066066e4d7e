"""The default method: prune, pool interchangeable precincts, and search both sides' replies directly."""

from contextlib import suppress
from functools import partial

from vedette.errors import InputError
from vedette.games.precincts import PrecinctsGame
from vedette.solvers.precincts.attack_table import AttackTable, TooManyAttacksError
from vedette.solvers.precincts.band_refinement import BandRefinement
from vedette.solvers.precincts.class_double_oracle import ClassDoubleOracle
from vedette.solvers.precincts.guarding import count_ways
from vedette.solvers.precincts.response import Responder
from vedette.solvers.precincts.safety import greedy_guards
from vedette.solvers.precincts.set_double_oracle import SetDoubleOracle
from vedette.solvers.precincts.spied import against_spies
from vedette.solvers.precincts.strategy import PrecinctsStrategy, class_sizes
from vedette.solvers.precincts.threats import Threats, ranked, singles
from vedette.solvers.search import Clock, OutOfTimeError, Search

_EASY_WAYS = 3e7
_EASY_CLASSES = 60
_MILP_SECONDS = 5.0


def direct(game: PrecinctsGame, search: Search) -> None:
    threats = Threats(game, tick=search.tick)
    safe = greedy_guards(threats)
    if safe.sum() <= game.resources:
        search.offer(PrecinctsStrategy.of_days(game, safe[None]), 0.0)
    elif game.leakage is None:
        _unseen(threats, search)
    else:
        _leaking(threats, search)


def _unseen(threats: Threats, search: Search) -> None:
    """Each stage runs only if those before it leave a gap."""
    game, sizes = threats.game, class_sizes(threats.classes)
    easy = count_ways(sizes, game.resources, threats.monotone) <= _EASY_WAYS
    refinement = BandRefinement(threats, search)

    def pooled() -> None:
        ClassDoubleOracle(AttackTable(threats, threats.classes, tick=search.tick), search).run()

    def apart() -> None:
        """Without classes her reply is a MILP, which can prove what enumeration cannot."""
        if sizes.max() > 1:
            classes = ranked(singles(threats.classes >= 0), threats.danger)
            ClassDoubleOracle(AttackTable(threats, classes, tick=search.tick), search).run()

    def unlisted() -> None:
        sets = SetDoubleOracle(threats, search)
        sets.run(
            [sets.swap_attacks, partial(sets.milp_attacks, seconds=_MILP_SECONDS)],
            [sets.swap_defences, partial(sets.milp_defences, seconds=_MILP_SECONDS)],
            prove_every=25,
        )

    if len(sizes) <= _EASY_CLASSES and easy:
        stages = [pooled, refinement.start, refinement.climb]
    elif len(sizes) <= _EASY_CLASSES or not threats.monotone or easy:
        stages = [refinement.start, pooled, apart, refinement.climb]
    else:
        stages = [refinement.start, refinement.climb, pooled, apart]
    for stage in [*stages, unlisted]:
        with suppress(TooManyAttacksError):
            stage()
        if search.closed:
            return


def _leaking(threats: Threats, search: Search) -> None:
    """A leak never helps her, so the game without one gives a bound, and a strategy to start from."""
    unseen = Search(threats.game, lambda _: 0.0, Clock(search.clock.remaining / 4))
    with suppress(OutOfTimeError):
        _unseen(threats, unseen)
    search.prove(unseen.bound)
    search.tick()
    if not isinstance(unseen.strategy, PrecinctsStrategy):
        raise OutOfTimeError
    try:
        search.offer(unseen.strategy, Responder(threats, search.tick)(unseen.strategy).floor)
        if not search.closed:
            against_spies(threats, unseen.strategy, search)
    except TooManyAttacksError:
        if search.strategy is None:
            cause = "there are too many winning attacks, or sights, to plan for a leak; use fewer 'attacks'"
            raise InputError(cause, "leakage") from None
