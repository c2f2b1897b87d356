"""A user's file, read as a censored sample and tested."""
