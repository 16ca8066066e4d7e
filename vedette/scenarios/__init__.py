"""Scenario files, the tables that they name, and saved plans."""
