"""Compiling, random streams, elementary functions and summaries of simulated values."""
