"""What a run returns: counts, gains, tables, plots and the result folder."""
