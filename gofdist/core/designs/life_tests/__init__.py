"""Schemes that a laboratory plans, in which every failure's time is seen."""
