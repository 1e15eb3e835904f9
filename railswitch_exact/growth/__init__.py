"""How large x can grow: the ridge, certificates, diverging curves, laws and the census."""
