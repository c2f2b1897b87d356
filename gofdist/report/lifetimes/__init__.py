"""What is said and drawn of a user's sample."""
