"""How large x can grow: certificates, diverging curves, leading laws and the census."""
