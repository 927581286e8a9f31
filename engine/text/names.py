from engine.text.normalizing import fold as fold
from engine.text.normalizing import natural_order as natural_order
from engine.text.normalizing import plain_letters as plain_letters
from engine.text.unifying import are_among as are_among
from engine.text.unifying import distinct as distinct
from engine.text.unifying import repeats_its_objects as repeats_its_objects
from engine.text.unifying import unify as unify
