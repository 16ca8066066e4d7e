"""From a game to a strategy with a proven bound. Each kind's folder exposes a `FAMILY`."""
