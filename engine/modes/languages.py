from engine.modes.descriptions.languages import language_codes as language_codes
from engine.modes.descriptions.languages import languages_of as languages_of
