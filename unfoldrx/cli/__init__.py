"""The command line: arguments in, one library call, text out."""

from unfoldrx.cli.commands import app
from unfoldrx.cli.shell import main

__all__ = ["app", "main"]
