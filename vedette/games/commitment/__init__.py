"""Bayesian Stackelberg games, in which the leader may also commit to signals."""

from vedette.games.commitment.forms import Matrices, TargetTables
from vedette.games.commitment.game import CommitmentGame

__all__ = ["CommitmentGame", "Matrices", "TargetTables"]
