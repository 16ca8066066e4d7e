"""Agents: baseline defenders, and rational and learning attackers. Each kind's module has `POLICIES`."""
