"""Exact series and limits along a curve in the space of models."""
