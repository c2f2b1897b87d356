"""A table → what each column means, by its name and by its content."""
