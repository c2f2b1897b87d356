"""A user's file or arrays → a table → what each column means → lifetimes."""
