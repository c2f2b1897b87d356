"""A study's results, with ways to show them."""

from gofdist.analysis import results


class Results(results.Results):
    __doc__ = results.Results.__doc__
