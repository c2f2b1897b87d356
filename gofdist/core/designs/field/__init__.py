"""Schemes of field data, with bounds or late entry."""
