"""Closed forms: the algebra on blocks, and its results as polynomials and SymPy expressions."""
