"""Gymnasium environments. Each kind's module has `<Name>Env` and `<Name>VectorEnv`."""
