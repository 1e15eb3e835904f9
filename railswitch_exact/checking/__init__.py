"""Verdicts on statements: those of the paper, and those of a user's manuscript."""
