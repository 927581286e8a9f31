from engine.modes.descriptions.spelling import is_variant as is_variant
from engine.modes.descriptions.spelling import words_in as words_in
