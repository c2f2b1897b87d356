"""Fresh samples that are censored as a user's was."""
