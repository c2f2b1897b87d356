"""Cells → named columns of units, without titles, footnotes and totals."""
