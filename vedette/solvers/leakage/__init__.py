"""Answering and planning for a spying attacker, in any game whose day covers a set of targets."""
