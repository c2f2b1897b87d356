"""What words mean: in a column's name, in its cells and in a key."""

from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.names import Name, Strength
from gofdist.reading.language.phrases import Fate, code_of, fate_of
from gofdist.reading.language.vocabulary import tokens, words

__all__ = ["Fate", "Name", "Strength", "code_of", "fate_of", "known", "tokens", "words"]
