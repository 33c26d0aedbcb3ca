"""Plots as files."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from classical.errors import InputError
from classical.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".pdf", ".svg")


def save_figure(figure: "Figure", path: Path, dpi: int = 200) -> None:
    import matplotlib

    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: unknown plot format. End the name in {', '.join(_SUFFIXES)}.")
    content = io.BytesIO()
    # Publishers refuse Type 3 fonts.
    with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=path.suffix[1:].lower(), dpi=dpi)
    write_atomically(path, content.getvalue())
