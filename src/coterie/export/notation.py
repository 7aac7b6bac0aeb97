"""From the plain Unicode mathematics of the builders' docstrings to LaTeX."""

import re
from collections.abc import Callable

_GREEK = (
    "α alpha β beta γ gamma δ delta ε varepsilon θ theta κ kappa λ lambda μ mu π pi ρ rho σ sigma "
    "τ tau φ varphi ω omega Γ Gamma Δ Delta Λ Lambda Φ Phi Ω Omega"
)
COMMANDS = {letter: f"\\{name}" for letter, name in re.findall(r"(\w) (\w+)", _GREEK)} | {
    "Σ": r"\sum",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "∈": r"\in",
    "∉": r"\notin",
    "∀": r"\forall",
    "∖": r"\setminus",
    "∩": r"\cap",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "…": r"\dots",
    "·": r"\cdot",
    "∞": r"\infty",
    "ℤ": r"\mathbf{Z}",
    "−": "-",
}
#: Markdown would see a tag in <j, and the end of a cell in |.
_SYMBOLS = str.maketrans(
    {s: f"{command} " for s, command in COMMANDS.items()} | {"<": " < ", "|": r"\vert "}
)

_SIGN = rf"[A-Za-z0-9()\[\]+\-=<>,.:;/|{''.join(COMMANDS)}]"
_INDEX = r"_[A-Za-z0-9]++"
_BRACED = rf"\{{(?:{_SIGN}(?:{_INDEX})?| )++\}}"
_POWER = rf"\^(?:[A-Za-z0-9+−]|{_BRACED})"
_SUBSCRIPT = rf"(?:{_INDEX}|_{_BRACED})"
_FORMULA = re.compile(rf"(?:{_SIGN}(?:{_SUBSCRIPT}?{_POWER}|'?{_SUBSCRIPT}?)|{_BRACED}| )++")
_OPERAND = r"(?:[^()/]|\((?:[^()/]|\([^()/]*\))*\))+"
_QUOTIENT = re.compile(rf"(?<!\w)\(({_OPERAND}) / ({_OPERAND})\)(?![_^'])")


def formula(text: str) -> str | None:
    """LaTeX that is sure to compile, or None if the text has words or signs of any other kind.

    ``x_ij`` has the subscript ij, ``(a / b)`` is a fraction, and two spaces are a wide one.
    """
    if not _FORMULA.fullmatch(text) or re.search("[A-Za-z]{3}", _without_indices(text)):
        return None
    text = text.replace("<=", "≤").replace(">=", "≥").replace("==", "=")
    text = re.sub(r"(?<![_^])\{(.*?)\}", r"\\lbrace \1 \\rbrace ", text)
    text = re.sub(rf"[_^]{_BRACED}|{_QUOTIENT.pattern}", _fraction, text)
    text = re.sub(r"_([A-Za-z0-9]{2,})", r"_{\1}", text)
    text = re.sub(r"_\{(max|min)\}", r"_{\\\1}", text).replace("  ", r" \quad ")
    return re.sub(r" +(?=[ _^'])", "", text.translate(_SYMBOLS)).strip()


def prose(sentence: str, escape: Callable[[str], str]) -> str:
    """A sentence of ours, with its symbols between dollar signs and the rest escaped."""
    words = sentence.split()
    kinds = "".join("m" if _is_symbol(word) else "t" for word in words)
    parts = []
    for run in re.finditer("m+|t+", kinds):
        text = " ".join(words[slice(*run.span())])
        bare = text.rstrip(".,:;")
        latex = formula(bare) if run[0][0] == "m" and not bare.isdigit() else None
        parts.append(f"${latex}${text[len(bare) :]}" if latex else escape(text))
    return " ".join(parts)


def _is_symbol(word: str) -> bool:
    return word != "a" and not re.search("(?!ij|jk|uv)[A-Za-z]{2}", _without_indices(word))


def _without_indices(text: str) -> str:
    return re.sub(_SUBSCRIPT, " ", text)


def _fraction(match: re.Match[str]) -> str:
    """Not if it would cut through a subscript."""
    if match[1] is None or any(side.count("{") != side.count("}") for side in match.groups()):
        return match[0]
    top, bottom = (re.sub(rf"^\(({_OPERAND})\)$", r"\1", side) for side in match.groups())
    return rf"\frac{{{top}}}{{{bottom}}}"
