"""A name in any script, in a picture. Matplotlib's own font would draw a box for each letter that it lacks."""

import re
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

_OWN = "DejaVu Sans"


def without_boxes(figure: Figure) -> None:
    """Give each text an installed font that has its letters. Where none has, an ellipsis takes their place."""
    for axes in figure.axes:
        labels = [label.get_text() for label in axes.get_yticklabels()]
        if any(map(_lacking, labels)):  # they would be made anew from the axis when it is drawn
            axes.set_yticks(axes.get_yticks(), [_drawable(label) for label in labels])
    for text in figure.findobj(Text):
        if lacking := _lacking(text.get_text()):
            text.set_fontfamily([_OWN, *filter(None, dict.fromkeys(map(_family_with, lacking)))])
            text.set_text(_drawable(text.get_text()))


def _lacking(text: str) -> list[str]:
    own = font_manager.get_font(font_manager.findfont(_OWN))
    return [letter for letter in text if not letter.isascii() and not own.get_char_index(ord(letter))]


def _drawable(text: str) -> str:
    nowhere = [letter for letter in _lacking(text) if not _family_with(letter)]
    return re.sub(f"[{re.escape(''.join(nowhere))}]+", "…", text) if nowhere else text


@cache
def _family_with(letter: str) -> str | None:
    # The "last resort" font has a box for every letter.
    fonts = (font for font in font_manager.fontManager.ttflist if "last resort" not in font.name.lower())
    return next((font.name for font in fonts if font_manager.get_font(font.fname).get_char_index(ord(letter))), None)
