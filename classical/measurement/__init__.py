"""Error counts, their intervals and their curves."""
