"""Bytes and workbooks → a table of cells. Nothing here knows what a column means."""
