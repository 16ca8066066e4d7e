"""The best plan against a quantal or SUQR attacker, for any game in which he strikes one target."""
