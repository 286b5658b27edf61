"""Makes authors comparable: texts without their subjects, and samples of one size."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

RARE = 255  # The byte for every word outside the vocabulary.
LONGEST = 1 << 14  # Words in a sample.
MOST = 16  # Samples of one author. The time taken grows with samples times texts.
# A word or a mark. Chinese and Japanese have no spaces, so there each character is a word.
_WORD = re.compile(r"[^\W\u3040-\u9fff]+|\S")
_PLAIN = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--")  # Undoes an editor.


class Sample(NamedTuple):
    """Some of an author's writing, and which of that author's texts it draws on."""

    data: bytes
    sources: frozenset[int]


def words(text: str) -> list[str]:
    """The words and marks, without case or layout."""
    return _WORD.findall(unicodedata.normalize("NFKC", text).casefold().translate(_PLAIN))


class Vocabulary:
    """A byte for each of the words that most texts use. Rarer ones tell more of the subject."""

    def __init__(self, texts: Iterable[str]) -> None:
        spread: Counter[str] = Counter()
        uses: Counter[str] = Counter()
        for found in map(words, texts):
            spread.update(set(found))
            uses.update(found)
        ranked = sorted(uses, key=lambda word: (-spread[word], -uses[word], word))
        self._bytes = {word: byte for byte, word in enumerate(ranked[:RARE])}

    def encode(self, text: str) -> bytes:
        """One byte for each word."""
        return bytes(self._bytes.get(word, RARE) for word in words(text))


def spare(texts: Sequence[bytes]) -> int:
    """The size of sample that an author can fill with any one text left out.

    A text that is most of the author's writing is not worth leaving out, so then it is all of it.
    """
    total = sum(map(len, texts))
    rest = total - max(map(len, texts))
    return min(rest if 3 * rest >= total else total, LONGEST)


def draw(texts: Sequence[bytes], size: int) -> list[Sample]:
    """Samples of `size`, spread over the texts. Where it can be, each text is missing from one."""
    whole = b"".join(texts)
    owners = [number for number, text in enumerate(texts) for _ in text]

    def starting(start: int) -> Sample:
        places = [place % len(whole) for place in range(start, start + size)]
        return Sample(bytes(whole[p] for p in places), frozenset(owners[p] for p in places))

    count = min(-(-len(whole) // size), MOST)
    samples = [starting(len(whole) * number // count) for number in range(count)]
    end = 0
    for number, text in enumerate(texts):
        end += len(text)
        if len(whole) - len(text) >= size and all(number in one.sources for one in samples):
            samples.append(starting(end))
    return samples
