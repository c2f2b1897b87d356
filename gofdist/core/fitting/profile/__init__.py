"""Profile-likelihood intervals, for the parameters of any family and for functions of them."""
