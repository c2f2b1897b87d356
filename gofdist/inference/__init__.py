"""Lifetimes → a fit and p-values. Studies and `gofdist test` both call it."""
