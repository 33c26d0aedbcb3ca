"""YAML, plug-ins, shipped names and figures, turned into links and receivers."""
