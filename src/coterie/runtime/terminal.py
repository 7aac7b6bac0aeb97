"""A line of progress that is redrawn in place, on standard error.

It takes only carriage returns and spaces, since Windows' older consoles print escape codes as text.
"""

import shutil
import sys


def draw_line(text: str = "") -> None:
    """Replace the terminal's current line, and go back to its start. With no text, clear it."""
    width = shutil.get_terminal_size().columns - 1  # it must not wrap
    print(f"\r{text[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)
