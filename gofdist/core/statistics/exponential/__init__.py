"""Tests of exponentiality on the times over their mean."""
