"""What stored values say, with errors. Queries print these, and `precision` watches them."""
