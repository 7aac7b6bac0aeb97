"""Any text, so that LaTeX or Markdown prints it as it is."""

import re
import unicodedata

from coterie.export.notation import COMMANDS

_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_LETTERS = dict(
    zip("ßæÆœŒøØłŁı", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"), strict=True)
)
_LATEX = (
    {sign: rf"\ensuremath{{{command}}}" for sign, command in COMMANDS.items()}
    | {letter: rf"{{\{name}}}" for letter, name in _LETTERS.items()}
    | {sign: f"\\{sign}" for sign in "%&#_"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\\": r"\textbackslash{}"}
    # Only the typewriter font has these in every installation.
    | {sign: rf"\texttt{{\char{ord(sign)}}}" for sign in '~^${}"`'}
    | {"-": "-{}", "'": "'{}", "’": "'{}", "‘": "{`}", "“": "{``}", "”": "{''}"}
    | {"–": "{--}", "—": "{---}"}
)


def latex_text(text: str) -> str:
    """In ASCII. A character that pdflatex has no glyph for is given by its code, as [U+65E5]."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", _one_line(text))))


def latex_code(text: str) -> str:
    """The typewriter font lacks some accents and letters, so those are set in roman."""
    escaped = re.sub(
        r"\{\\[lL]\}|\\[H.]\{\w\}|\{(---?|``|'')\}", r"\\textrm{\g<0>}", latex_text(text)
    )
    return rf"\texttt{{{escaped}}}"


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", _one_line(text))


def markdown_code(text: str) -> str:
    """For a cell of a table."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    space = " " * ("`" in text)
    return fence + space + _one_line(text).replace("|", r"\|") + space + fence


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(text.split()))


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"[U+{ord(character):04X}]"
