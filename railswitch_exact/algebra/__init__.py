"""From windows and their moments to L_red and what follows from it, over any ring."""
