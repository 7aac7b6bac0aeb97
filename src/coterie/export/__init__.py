"""A model from ``coterie.formulations`` as text: for a bare solver, or for a reader."""

from coterie.export.files import to_lp, to_mps
from coterie.export.mathematics import to_latex, to_markdown

__all__ = ["to_latex", "to_lp", "to_markdown", "to_mps"]
