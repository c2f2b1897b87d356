"""What words mean: in a column's name, in its cells and in a key."""
