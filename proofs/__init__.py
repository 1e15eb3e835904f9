"""The computed steps of the theorems in railswitch_exact/theory. `make proofs` runs them."""
