"""Certified numbers: linear response at a point, and the currents at finite bias."""
