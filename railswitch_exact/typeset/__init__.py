"""LaTeX in the paper's notation, within a column. Each result lists its own rows."""
