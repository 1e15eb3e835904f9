"""The search over sequences and gaps for the best switch."""
