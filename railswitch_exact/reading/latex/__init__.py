"""LaTeX as physicists write it. Nothing here runs TeX."""
