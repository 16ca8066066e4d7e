"""The one protocol by which an agent of either role plays, and the simplest policies."""

from collections.abc import Mapping, Sequence
from copy import deepcopy

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Rng, draw_rows
from vedette.errors import InputError
from vedette.games.base import Deal, Strategy, Utilities
from vedette.games.checks import distribution
from vedette.policies.seat import PLAIN, Observed, Seat, View
from vedette.solvers.search import Solution


class Policy:
    """Plays either role in a batch of independent episodes, a row each. Only `act` must be written.

    Attributes:
        view: The form of the observations that `act` gets. Set it to a `View` for a history or a graph.
        exact: What both sides expect from a round against the strategy it was made for, if that is known.
        extra_figures: Further columns for the results of its matches.
    """

    view: View = PLAIN
    exact: Utilities | None = None
    extra_figures: Mapping[str, float | None] = {}

    @property
    def name(self) -> str:
        """What reports call it."""
        return str(vars(self).get("_name", type(self).__name__))

    @name.setter
    def name(self, name: str) -> None:
        self._name = name

    def reset(self, size: int, rng: Rng) -> None:
        """Forget everything, and start `size` episodes. All its chance must come from `rng`."""
        self.size, self.rng = size, rng

    def act(self, observation: Observed, mask: Bools, step: int) -> Ints:
        """Choose an action for each episode.

        Args:
            observation: What the role's environment shows, with a row for each episode.
            mask: Which actions are legal in each episode.
            step: How many decisions it has made in the present round.

        Returns:
            A whole number for each episode. A masked action plays the lowest legal one.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a method act(observation, mask, step)")

    def chances(self, observation: Observed, mask: Bools) -> Floats | None:
        """The chance that `act` takes each action (columns), if nothing but these arguments decides it.

        Writing it lets the best reply to a pursuer who draws her moves be exact.
        """
        return None

    def learn(self, rewards: Floats, days: Array) -> None:
        """Called after each round with its payoffs. Only an attacker with surveillance reads `days`."""

    def restart_episodes(self, rows: Bools) -> None:
        """Called when some episodes start again, as one chase follows another. What it learned may stay."""

    def act_in_seat(self, seat: Seat) -> Ints:
        """`act`, for a policy that needs more of its seat, such as the episodes in which it really moves."""
        return self.act(seat.observe(self.view), seat.legal(), seat.step)

    def deals(self) -> list[Deal]:
        """The strategies that it follows, for a game that deals their days by itself."""
        return []


class RandomPolicy(Policy):
    """Every legal action equally often, at every step."""

    def __init__(self, exact: Utilities | None = None) -> None:
        self.exact = exact

    def act(self, observation: Observed, mask: Bools, step: int) -> Ints:
        return draw_rows(mask, self.rng)

    def chances(self, observation: Observed, mask: Bools) -> Floats:
        even: Floats = mask / mask.sum(axis=1, keepdims=True)
        return even


class Planned(Policy):
    """A defender who follows the days that a strategy draws."""

    def __init__(self, strategy: Strategy) -> None:
        self.strategy = strategy

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        if not self.strategy.game.deals_days:
            self._days = np.array(self.strategy.draw(size, rng))

    def restart_episodes(self, rows: Bools) -> None:
        if not self.strategy.game.deals_days:
            self._days[rows] = self.strategy.draw(int(rows.sum()), self.rng)

    def act_in_seat(self, seat: Seat) -> Ints:
        if self.strategy.game.deals_days:
            # She is asked only for the sake of other episodes, and the state ignores the answer.
            return np.zeros(self.size, np.int64)
        return self.strategy.act(self._days, seat.state)

    def deals(self) -> list[Deal]:
        return [Deal(self.strategy, self.rng)] if self.strategy.game.deals_days else []


class Mix(Policy):
    """Draws one of several policies for each episode, and keeps to it until that episode ends.

    Args:
        policies: Policies of one role. A defender's may also be strategies.
        probabilities: The chance of each. They are equal by default.
    """

    def __init__(
        self, policies: Sequence[Policy | Strategy | Solution], probabilities: Sequence[float] | None = None
    ) -> None:
        parts = [each.strategy if isinstance(each, Solution) else each for each in policies]
        if not parts or not all(isinstance(each, Policy | Strategy) for each in parts):
            raise InputError('should list policies or strategies; mix other agents as {"mix": [...]}', "mix")
        self.policies = [Planned(each) if isinstance(each, Strategy) else deepcopy(each) for each in parts]
        count = len(self.policies)
        self.probabilities = distribution(1 / count if probabilities is None else probabilities, "mix", count)
        self.view = View(max(policy.view.history for policy in self.policies))
        known = [policy.exact for policy in self.policies if policy.exact is not None]
        if len(known) == count:
            self.exact = Utilities(*(self.probabilities @ known).tolist())

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self.drawn = self._draw(size)
        for policy in self.policies:
            policy.reset(size, np.random.default_rng(rng.integers(2**63)))

    def _draw(self, count: int) -> Ints:
        return self.rng.choice(len(self.policies), count, p=self.probabilities)

    def restart_episodes(self, rows: Bools) -> None:
        self.drawn[rows] = self._draw(int(rows.sum()))
        for policy in self.policies:
            policy.restart_episodes(rows)

    def _in_play(self) -> list[tuple[Policy, Bools]]:
        return [(self.policies[number], self.drawn == number) for number in np.unique(self.drawn).tolist()]

    def act_in_seat(self, seat: Seat) -> Ints:
        actions = np.zeros(self.size, np.int64)
        for policy, rows in self._in_play():
            actions = np.where(rows, policy.act_in_seat(seat), actions)
        return actions

    def learn(self, rewards: Floats, days: Array) -> None:
        for policy, _ in self._in_play():
            policy.learn(rewards, days)

    def deals(self) -> list[Deal]:
        return [
            deal._replace(rows=rows if deal.rows is None else rows & deal.rows)
            for policy, rows in self._in_play()
            for deal in policy.deals()
        ]
