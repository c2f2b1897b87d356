"""Compiling, random streams, and elementary and special functions."""
