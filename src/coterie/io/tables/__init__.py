"""Text as rows, cells and numbers, and what the columns of a table mean."""
