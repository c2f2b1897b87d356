"""The mathematics: laws, null families, censoring schemes and statistics."""
