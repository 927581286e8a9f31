from engine.text.normalizing import words_of as words_of
from engine.text.word_lists import meanings as meanings
from engine.text.word_lists import month_numbers as month_numbers
from engine.text.word_lists import ranked as ranked
from engine.text.word_lists import topics as topics
from engine.text.word_lists import word_set as word_set
