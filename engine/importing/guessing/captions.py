"""How well a column's caption names a role."""

import re
from functools import lru_cache

from engine.importing.words import ranked, words_of

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
WEAK = 30.0


@lru_cache(maxsize=4096)
def caption_scores(caption: str) -> dict[str, float]:
    """About 100 for a known caption, 60 for one that contains it, and up to WEAK for a vague one."""
    words = words_of(_BRACKETS.sub(" ", caption)) or words_of(caption)
    padded, joined = f" {words} ", words.replace(" ", "")
    scores: dict[str, float] = {}
    for section, exact, partial in (("weak_captions", WEAK, 0.0), ("captions", 100.0, 55.0)):
        for role, phrases in ranked(section).items():
            decoy = any(f" {word} " in padded for word in ranked("decoys").get(role, ()))
            for phrase, rank in phrases.items():
                if phrase.replace(" ", "") == joined:
                    score = exact - rank / 2
                elif f" {phrase} " in padded and len(phrase) > 2 and (partial or " " in phrase):
                    score = (partial or WEAK - 10) + 5 * phrase.count(" ") - rank / 4 - words.count(" ")
                    score = score / 10 if decoy else score
                else:
                    continue
                scores[role] = max(scores.get(role, 0), score)
    return scores
