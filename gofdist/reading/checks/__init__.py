"""What a reading left unused, or took on trust, is checked for signs that it means more."""
