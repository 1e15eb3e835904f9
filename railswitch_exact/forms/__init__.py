"""Closed forms: the results of the algebra as SymPy expressions."""
