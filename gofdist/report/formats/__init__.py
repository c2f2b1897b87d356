"""A table, figure or page in each output format. Nothing here knows any statistics."""
