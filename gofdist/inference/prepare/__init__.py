"""From a user's rows to what is tested: the preconditions, the scheme, and how to resample."""
