"""Stand-ins for a vast sample, which are quick to resample."""
