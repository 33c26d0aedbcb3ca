"""Receivers as graphs: compiled, exported, and counted."""
