"""The rounds of a population: its matches, its mixes, the replies to them, and her exploitability."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from vedette.arrays import Floats
from vedette.envs.setup import Setup
from vedette.evaluation.arena import Arena, Returns
from vedette.evaluation.intervals import of_mean
from vedette.evaluation.workers import Pool
from vedette.games.base import Role, Strategy
from vedette.policies.attacker import certain
from vedette.policies.learned import Learned
from vedette.policies.places import PlaceWeights
from vedette.policies.policy import Policy
from vedette.policies.reacting import as_defender
from vedette.scenarios.trained import described, read_learned
from vedette.solvers.search import Solution
from vedette.training.learning import learn
from vedette.training.lessons import Lesson
from vedette.training.matrix import Mixes, best_mixes
from vedette.training.members import Cast, Member
from vedette.training.rounds import Rounds

Say: TypeAlias = Callable[[str], object]

_BATCHED_EPISODES = 8192
_SINGLE_EPISODES = 16
_FRESH_TIMES = 4
"""A final figure has this many times the episodes of a match."""
_SLACK = 0.01
"""The share of her payoffs' range that she gives up for a sturdier mix."""
_EFFORT = {"defender": 0.7, "attacker": 0.3}
_CMA_EFFORT = {"defender": 0.4, "attacker": 0.1}
"""A reply's training, as a share of a lone agent's. cma needs less, as it goes on from the reply before."""
_MATCHES, _FRESH, _LESSON = range(3)


@dataclass(frozen=True)
class League:
    cast: Cast
    past: Rounds
    solution: Solution | None
    pool: Pool
    algo: str
    seed: int
    steps: int | None
    settings: Mapping[str, Any]
    exact_replies: bool

    def play_round(self, say: Say) -> None:
        """Add a reply to each side. His also shows how far the mix that he answers can be exploited."""
        hers, his = self.past.members["defender"], self.past.members["attacker"]
        number, mixes = len(self.past.finished) + 1, self._mixes(say)
        mix, keys = self.cast.defenders(hers, mixes.defender)
        exact = self.cast.best_reply(mix)
        opponents = self.cast.attackers(his, self._sparring_partners(mixes))
        lessons = [self._lesson("defender", self.cast.advice or mix, opponents)]
        if exact is None or not self.exact_replies:
            lessons.append(self._lesson("attacker", mix))
        say("training replies")
        her, *learned = self._learn(lessons, f"reply {number}")
        if exact is not None and not learned:
            learned = [Member(f"exact reply {number}", {"reply": exact[0], "to": keys})]
        self.past.finished.append(self._figures(mixes, mix, exact and exact[1], learned[0]))
        hers.append(her)
        his.append(learned[0])

    def judge(self, plan: Member | None, say: Say) -> tuple[Mixes, dict[str, Any], dict[str, Any]]:
        """The final mixes, the keys of hers, and how she fares beside the solver's plan.

        A new member can bring a gap that no attacker has yet found. So where exploitability is exact, her
        final mix is that of the best round, which need not be the last, or else the plan that she began with.
        """
        hers, mixes = self.past.members["defender"], self._mixes(say)
        mix, keys = self.cast.defenders(hers, mixes.defender)
        if (exact := self.cast.best_reply(mix)) is not None and self._is_solved():
            last = self._figures(mixes, mix, exact[1], None)
            proven = [row for row in (last, *self.past.finished[::-1]) if row["exploitability_is_exact"]]
            if (
                plan is not None
                and hers[0].name == plan.name
                and (reply := self.cast.best_reply(self.cast.defender(plan)))
            ):
                alone = mixes._replace(defender=np.ones(1))
                proven.append(
                    {**self._figures(alone, self.cast.defender(plan), reply[1], None), "round": None}
                )
            best = min(proven, key=lambda row: row["exploitability"])
            mixes = mixes._replace(defender=np.pad(best["mix"], (0, len(hers) - len(best["mix"]))))
            return mixes, self.cast.defenders(hers, mixes.defender)[1], self._summary(best, last)
        say("Training a fresh attacker against the final mix")
        defenders = [mix, *([self.cast.defender(plan)] if plan else [])]
        lessons = [self._lesson("attacker", each, effort=2) for each in defenders]
        fresh = [
            member._replace(name=f"fresh reply to the {whom}")
            for member, whom in zip(self._learn(lessons, ""), ("mix", "plan"), strict=False)
        ]
        last = self._figures(mixes, mix, exact and exact[1], fresh[0])
        say("Finding the toughest attacker")
        return mixes, keys, self._summary(last, last) | self._against_the_toughest(defenders, fresh)

    def _summary(self, kept: dict[str, Any], last: dict[str, Any]) -> dict[str, Any]:
        solved = self.solution if kept["exploitability_is_exact"] else None
        figures = {key: value for key, value in kept.items() if key not in ("round", "mix")}
        figures["kept_round"] = kept["round"]
        return {**figures, "equilibrium": solved and solved.value, "rounds": [*self.past.finished, last]}

    def _is_solved(self) -> bool:
        """Whether the solver's value is the most that any defender earns against a best reply."""
        solved = self.solution is not None and self.solution.status == "optimal"
        return solved and getattr(self.cast.game, "against", None) is None

    def _chance(self, *purpose: int) -> np.random.SeedSequence:
        return np.random.SeedSequence([self.seed, 3, *purpose])

    def _play(self, pairs: Sequence[tuple[Strategy, Policy]], purpose: int) -> list[Returns]:
        """All pairs meet the same chance."""
        game = self.cast.game
        episodes = (_BATCHED_EPISODES if game.batched else _SINGLE_EPISODES) * (1, _FRESH_TIMES)[purpose]
        tasks = []
        for strategy, attacker in pairs:
            defender, advice = as_defender(strategy)
            arena = Arena(game, "attacker", {"defender": defender}, advice)
            tasks.append((arena, attacker, self._chance(purpose), episodes))
        return self.pool.map(Arena.play, tasks)

    def _mixes(self, say: Say) -> Mixes:
        members, matches = self.past.members, self.past.matches
        new = [
            (d, a)
            for d in members["defender"]
            for a in members["attacker"]
            if (d.name, a.name) not in matches
        ]
        say(f"playing {len(new)} matches")
        played = self._play([(self.cast.defender(d), self.cast.attacker(a)) for d, a in new], _MATCHES)
        for (her, him), (hers, his, _) in zip(new, played, strict=True):
            error = his.std(ddof=1) / np.sqrt(len(his))
            matches[her.name, him.name] = float(hers.mean()), float(his.mean()), float(error)
        hers, his, errors = self.past.tables()
        # Replies that the matches cannot tell apart count as tied.
        tie = 2 * float(np.sqrt(2 * np.mean(errors**2)))
        return best_mixes(self.cast.game, hers, his, tie, _SLACK * float(np.ptp(hers)))

    def _sparring_partners(self, mixes: Mixes) -> Floats:
        """The chance that she meets each attacker while she trains.

        His mix alone leaves her indifferent, and she would learn the same reply round after round. So a share
        goes to the attacker for whom her oldest member is in the mix, which lets a better one take its place.
        Another goes to all attackers alike, so that she forgets none of them.
        """
        hers, count = self.past.tables()[0], len(mixes.attacker)
        oldest = np.flatnonzero(mixes.defender >= mixes.defender.max() / 4)[0]
        lead = np.where(mixes.attacker > 0, hers[oldest] - mixes.defender @ hers, -np.inf)
        chances: Floats = (mixes.attacker + certain(int(lead.argmax()), count) + 1 / count) / 3
        return chances

    def _lesson(
        self, role: Role, defender: Strategy, attacker: Policy | None = None, effort: float = 1
    ) -> Lesson:
        game, earlier = (
            self.cast.game,
            [each.keys for each in self.past.members[role] if "learned" in each.keys],
        )
        start = read_learned(earlier[-1]["learned"], game, role) if earlier and self.algo == "cma" else None
        seed = self._chance(_LESSON, len(self.past.finished), role == "attacker").generate_state(1)[0]
        return Lesson(
            self.algo,
            role,
            int(seed) // 2,
            [Setup(None, self.cast.scenario, defender, attacker)],
            self.steps,
            self.settings,
            in_population=True,
            start=start if isinstance(start, PlaceWeights) else None,
            effort=effort * (_CMA_EFFORT if self.algo == "cma" else _EFFORT)[role],
        )

    def _learn(self, lessons: Sequence[Lesson], name: str) -> list[Member]:
        """cma spreads each lesson over the workers. The other learners take a worker each."""
        if self.algo == "cma":
            outcomes = [learn(lesson, self.pool) for lesson in lessons]
        else:
            outcomes = self.pool.map(learn, [(lesson,) for lesson in lessons])
        agents: list[tuple[Learned, Role]] = [
            (o.agent, e.role) for o, e in zip(outcomes, lessons, strict=True)
        ]
        return [
            Member(name, {"learned": described(agent, self.cast.game, role, {})}) for agent, role in agents
        ]

    def _figures(
        self, mixes: Mixes, mix: Strategy, reply: Policy | None, fresh: Member | None
    ) -> dict[str, Any]:
        """How far an exact reply holds her below the equilibrium, or else what a fresh attacker adds."""
        figures: dict[str, Any] = {"round": len(self.past.finished), "mix": mixes.defender.tolist()}
        figures |= {"value": mixes.value, "exploitability_is_exact": False}
        if reply is not None and reply.exact is not None and self.solution is not None and self._is_solved():
            value = reply.exact.defender
            exploitability = max(0.0, self.solution.value - value)
            return figures | {
                "value": value,
                "exploitability": exploitability,
                "exploitability_is_exact": True,
            }
        assert fresh is not None
        best = self.past.members["attacker"][int((mixes.defender @ self.past.tables()[1]).argmax())]
        rivals = [self.cast.reply(mix, fresh.keys), self.cast.attacker(best)]
        new, old = self._play([(mix, rival) for rival in rivals], _FRESH)
        gain = np.maximum(0.0, of_mean(new.attacker - old.attacker)).tolist()
        names = ("exploitability", "exploitability_ci_low", "exploitability_ci_high")
        return figures | dict(zip(names, gain, strict=True))

    def _against_the_toughest(self, defenders: Sequence[Strategy], fresh: Sequence[Member]) -> dict[str, Any]:
        """The mix and the plan, each against whoever costs it most.

        He is picked on the episodes of the matches and then played on fresh ones, so the pick does not bias
        the figure.
        """
        members = [*self.past.members["attacker"], *fresh]
        figures: dict[str, Any] = {}
        totals: list[Floats] = []
        for whose, defender in zip(("mix", "plan"), defenders, strict=False):
            trials = self._play([(defender, self.cast.attacker(member)) for member in members], _MATCHES)
            toughest = members[int(np.argmin([trial.defender.mean() for trial in trials]))]
            totals.append(self._play([(defender, self.cast.attacker(toughest))], _FRESH)[0].defender)
            figures[whose] = {"toughest": toughest.name, **_with_interval(totals[-1])}
        if len(totals) > 1:
            figures["above_plan"] = _with_interval(totals[0] - totals[1])
        return figures


def _with_interval(totals: Floats) -> dict[str, float]:
    return dict(zip(("mean", "ci_low", "ci_high"), of_mean(totals), strict=True))
