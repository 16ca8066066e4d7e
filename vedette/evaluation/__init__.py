"""Matches, sweeps, training and reports."""
