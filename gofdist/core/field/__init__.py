"""Field data: how such samples were watched, and how to resample what a file does not record."""
