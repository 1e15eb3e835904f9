"""Theorems about the railway switch model, one to a file. `make proofs` runs and prints them."""
