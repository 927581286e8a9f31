from engine.modes.descriptions.vocabulary import Vocabulary as Vocabulary
from engine.modes.descriptions.vocabulary import vocabulary_of as vocabulary_of
