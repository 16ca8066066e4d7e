"""Methods for tours under leakage (Xu, 2019, chapters 8 and 9)."""
