"""Agents for `flights`: those of every game of tours."""

from vedette.policies.tours import POLICIES

__all__ = ["POLICIES"]
