"""Methods for `targets` with leakage (Xu, 2019, chapters 8 and 9)."""
