"""From the plain Unicode mathematics of the builders' docstrings to LaTeX."""

import re

_COMMANDS = {
    "Σ": r"\sum",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "∈": r"\in",
    "∉": r"\notin",
    "∀": r"\forall",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "…": r"\dots",
    "·": r"\cdot",
    "γ": r"\gamma",
    "ε": r"\varepsilon",
    "ρ": r"\rho",
}
_PLAIN = {"−": "-", "<": " < "}  # or Markdown would see a tag
_SYMBOLS = str.maketrans({s: f"{command} " for s, command in _COMMANDS.items()} | _PLAIN)
_SPECIAL = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_IN_PROSE = re.compile(rf"((?<!\w)\w_(?:\{{[^}}]*\}}|\w+)|[−{''.join(_COMMANDS)}])")


def formula(text: str) -> str:
    """``x_ij`` has the subscript ij, and two spaces are a wide one."""
    text = re.sub(r"_([A-Za-z0-9]{2,})", r"_{\1}", text)
    text = text.replace("_{max}", r"_{\max}").replace("  ", r" \quad ")
    return re.sub(r" +(?=[ _])", "", text.translate(_SYMBOLS)).strip()


def prose(text: str, latex: bool = False) -> str:
    """Put the symbols of a sentence between dollar signs."""
    parts = _IN_PROSE.split(text)
    parts[1::2] = (f"${formula(symbol)}$" for symbol in parts[1::2])
    if latex:
        parts[::2] = map(escape, parts[::2])
    return "".join(parts).replace("$$", " ")


def escape(text: str) -> str:
    """Text that LaTeX prints as it is."""
    return re.sub(r"[\\~^_%&#${}]", lambda match: _SPECIAL.get(match[0], f"\\{match[0]}"), text)
