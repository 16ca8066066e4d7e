"""Deep reinforcement learning against a scenario. It needs the `rl` extra."""
