"""Users' frame files and curves."""
