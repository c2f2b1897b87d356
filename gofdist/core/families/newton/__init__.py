"""One compiled Newton's method for general rows, shared by all models of up to three unknowns."""
