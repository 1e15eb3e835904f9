"""Measured or computed transmissions, in physical units."""
