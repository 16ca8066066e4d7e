"""How an agent compares with random play and with the best there is, on fresh episodes."""

from typing import Any, cast

import numpy as np

from vedette.envs.setup import Setup
from vedette.errors import InputError
from vedette.evaluation.arena import Arena
from vedette.evaluation.episodes import play, split
from vedette.evaluation.intervals import interval, of_mean
from vedette.evaluation.workers import Pool
from vedette.games.base import TOLERANCE, Game, Role, RoundGame, Strategy, span
from vedette.games.checks import whole
from vedette.games.state import checked_role
from vedette.policies.adapters import FunctionPolicy
from vedette.policies.catalogue import policies
from vedette.policies.policy import Policy, RandomPolicy
from vedette.policies.reacting import Reacting, as_defender
from vedette.scenarios.agents import Deployed, attacker_entry, deploy, face
from vedette.scenarios.entries import AttackerEntry
from vedette.scenarios.scenario import Scenario, load
from vedette.solvers.family import family
from vedette.solvers.solve import as_known, solve

_SCORING_WORK = 10**8
_MOST_ROUNDS = 2_000_000
_CALLED_ROUNDS = 100_000
"""For an agent that is asked about one episode at a time."""
_SEASONS = {"attacker": 200, "defender": 60}
"""One poacher's season is quicker to play than the rangers', and has more chance in it."""


def score(
    scenario: Any,
    policy: Any,
    role: str = "attacker",
    *,
    defender: Any = None,
    attacker: Any = None,
    seed: int = 0,
) -> dict[str, Any]:
    """Compare an agent with random play, and with the exact best response where one exists.

    Args:
        scenario: Whatever `load` takes.
        policy: A function `f(observation, mask)`, a `Policy`, a Stable-Baselines3 model, a saved file, a
            kind, or the keys of an entry.
        role: The side that it plays.
        defender: Whom an attacker meets. By default, the scenario's first defender.
        attacker: Whom a defender meets where there is no exact best response. By default, her environment's.
        seed: The seed of the episodes.

    Returns:
        Utilities of that role: `learned`, with `ci_low` and `ci_high` where it is simulated, and `random`.
        They are for a round or, in the park, for a season. An attacker also gets `best_response`, and his
        `score`, which is (learned - random) / (best response - random). A defender gets `equilibrium`, and
        `exploitability`, which is how far a best response holds her below that. In the park, `rule` is
        what a simple rule earns, and `above_rule` is the paired difference. A figure that cannot be had is
        None.
    """
    loaded, side = load(scenario).given(policy, defender, attacker), checked_role(role)
    whole(seed, "seed")
    if side == "attacker":
        deployed = deploy(loaded, defender)
        strategy, player = face(loaded, deployed, attacker_entry(loaded, policy))
        return score_attacker(loaded, Deployed(deployed.entry, strategy), player, seed)
    if defender is not None:
        raise InputError("names the opponent of an attacker, so it needs the role 'attacker'", "defender")
    return score_defender(loaded, deploy(loaded, policy), seed, attacker)


def score_attacker(
    scenario: Scenario, deployed: Deployed, attacker: Policy, seed: int, pool: Pool | None = None
) -> dict[str, Any]:
    """The score is None if no best response is known, or if it is no better than random play."""
    strategy, game = deployed.strategy, deployed.strategy.game
    if _is_seasonal(game):
        arena = Arena.of(Setup(None, around(scenario, game), strategy), "attacker")
        return _by_seasons(arena, attacker, deployed, seed, pool)
    learned, low, high = _earnings(strategy, attacker, "attacker", seed)
    random = _earnings(*face(scenario, deployed, AttackerEntry(kind="random")), "attacker", seed)[0]
    figures = {"learned": learned, "ci_low": low, "ci_high": high, "random": random}
    reply = _best_response(scenario, deployed)
    if reply is None or (reply.exact is None and _remembers(strategy)):
        return {**figures, "best_response": None, "best_response_is_exact": False, "score": None}
    best = _earnings(strategy, reply, "attacker", seed)[0]
    level = best - random <= TOLERANCE * span(*game.attacker_extent)
    return {
        **figures,
        "best_response": best,
        "best_response_is_exact": reply.exact is not None,
        "score": None if level else (learned - random) / (best - random),
    }


def score_defender(
    scenario: Scenario, deployed: Deployed, seed: int, attacker: Any = None, pool: Pool | None = None
) -> dict[str, Any]:
    """Her utility against a best response where there is one, and otherwise against `attacker`."""
    strategy, game = deployed.strategy, deployed.strategy.game
    unknown = dict.fromkeys(("equilibrium", "bound", "exploitability", "best_response", "score"))
    if _is_seasonal(game):
        player, advice = as_defender(strategy)
        arena = Arena.of(Setup(None, around(scenario, game), advice, attacker), "defender")
        return {**unknown, **_by_seasons(arena, player, deployed, seed, pool)}
    at_random = Deployed(deployed.entry, Reacting(game, RandomPolicy()))
    figures, exact = _against_the_best(scenario, deployed, attacker, seed)
    figures["random"] = _against_the_best(scenario, at_random, attacker, seed)[0]["learned"]
    if not family(game).methods or "best-response" not in policies(game).attackers:
        return {**unknown, **figures}
    if getattr(game, "against", None) is not None or _strongest(game) != "best-response":
        # The solver's value is then against another attacker than the one whom she met here.
        return {**unknown, **figures}
    best = solve(game)
    if not exact and _remembers(strategy):
        # A reply to her habits does not answer her reactions, so only a loss to it shows anything.
        lost = best.value - figures["learned"]
        known = {"equilibrium": best.value, "bound": best.bound, "exploitability": lost if lost > 0 else None}
        return {**unknown, **figures, **known, "exploitability_is_exact": False}
    gained, possible = figures["learned"] - figures["random"], best.value - figures["random"]
    return {
        **figures,
        "equilibrium": best.value,
        "bound": best.bound,
        "exploitability": best.value - figures["learned"],
        "exploitability_is_exact": exact and best.status == "optimal",
        "score": gained / possible if possible > TOLERANCE * game.payoff_range else None,
    }


def _against_the_best(
    scenario: Scenario, deployed: Deployed, attacker: Any, seed: int
) -> tuple[dict[str, Any], bool]:
    """What she earns and what he does, and whether that is exact."""
    strategy = deployed.strategy
    # A defender who sees no history draws independent days, so a large sample of them stands for her.
    known = strategy if _remembers(strategy) else as_known(strategy)
    chosen = attacker is not None and _strongest(strategy.game) != "best-response"
    reply = None if chosen else _best_response(scenario, Deployed(deployed.entry, known))
    if reply is not None and reply.exact is not None:
        return {"learned": reply.exact.defender, "best_response": reply.exact.attacker}, known is strategy
    if reply is None:
        entry = (
            next(iter(scenario.attackers.values()))
            if attacker is None
            else attacker_entry(scenario, attacker)
        )
        strategy, reply = face(scenario, deployed, entry)
    learned, low, high = _earnings(strategy, reply, "defender", seed)
    return {"learned": learned, "ci_low": low, "ci_high": high, "best_response": None}, False


def _remembers(strategy: Strategy) -> bool:
    """Whether she sees earlier rounds, which a best response to a single round cannot answer."""
    return isinstance(strategy, Reacting) and strategy.game.has_rounds and strategy.policy.view.history > 0


def _is_seasonal(game: Game) -> bool:
    """Whether it holds one episode at a time, and does not say how many rounds a match can afford."""
    return not game.batched and policies(game).lineup(game).rounds is None


def _strongest(game: Game) -> str:
    return policies(game).lineup(game).strongest


def _best_response(scenario: Scenario, deployed: Deployed) -> Policy | None:
    game = deployed.strategy.game
    if _strongest(game) not in policies(game).attackers:
        return None
    return face(scenario, deployed, AttackerEntry(kind=_strongest(game)))[1]


def around(scenario: Scenario, game: Game) -> Scenario:
    """The scenario's line-up of attackers, around the game that a defender really plays."""
    if game is scenario.game:
        return scenario
    moved = Scenario(game, attackers=scenario.document.get("attackers", ()))
    moved.source = scenario.source
    return moved


def _fresh(seed: int) -> np.random.SeedSequence:
    """Chance that training, which is seeded with `seed` itself, has not seen."""
    return np.random.SeedSequence([seed, 1])


def _earnings(strategy: Strategy, attacker: Policy, role: Role, seed: int) -> tuple[float, ...]:
    """One side's mean payoff in a round, with its 95% interval."""
    if attacker.exact is not None:
        return (getattr(attacker.exact, role),) * 3
    game, shape = strategy.game, strategy.game.shape("attacker")
    work = shape.steps * (shape.features + shape.actions)
    if isinstance(game, RoundGame):
        work += strategy.draw(1, np.random.default_rng(0)).size
    slow = isinstance(attacker, FunctionPolicy) or isinstance(strategy, Reacting)
    rounds = int(np.clip(_SCORING_WORK // work, 5000, _CALLED_ROUNDS if slow else _MOST_ROUNDS))
    if not game.batched:
        rounds = policies(game).lineup(game).rounds or rounds
    episodes = play(strategy, attacker, split(rounds, max(50, rounds // 100)), _fresh(seed))
    extent = game.attacker_extent if role == "attacker" else game.extent
    return interval(getattr(episodes, role), episodes.lengths, extent)


def _by_seasons(
    arena: Arena, player: Policy, deployed: Deployed, seed: int, pool: Pool | None
) -> dict[str, Any]:
    """For a game of single, long episodes. The agent, random play and the rule meet the same seasons."""
    game, role = arena.game, arena.role
    players, rule = [player, RandomPolicy()], policies(game).lineup(game).rules.get(role)
    if rule is not None and role == "attacker":
        players.append(face(Scenario(game), deployed, AttackerEntry(kind=rule))[1])
    elif rule is not None:
        players.append(cast(Policy, policies(game).defenders[rule](game)))
    played = (pool or Pool()).map(arena.play, [(each, _fresh(seed), _SEASONS[role]) for each in players])
    learned, random, *ruled = (getattr(each, role) for each in played)
    figures: dict[str, Any] = dict(zip(("learned", "ci_low", "ci_high"), of_mean(learned), strict=True))
    others = {"random": random, **({"rule": ruled[0], "above_rule": learned - ruled[0]} if ruled else {})}
    for name, totals in others.items():
        figures |= zip((name, f"{name}_ci_low", f"{name}_ci_high"), of_mean(totals), strict=True)
    return {**figures, "rule_name": rule, "best_response": None, "score": None}
