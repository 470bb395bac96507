import random

import pytest

from m2bridge.text import as_text

WORDS = [
    "1.5",
    "-2",
    "\u22123",
    "1/2",
    "x^2*y",
    "(",
    "]",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "é",
    "\xa0",
    "Größe",
]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_short_texts_come_back_whole(encoding):
    generator = random.Random(0)
    # A few bytes with no mark of their encoding may be refused.
    for length in [20, 50] * 40 if encoding == "cp1252" else [1, 2, 3, 5, 20] * 40:
        text = "".join(generator.choices(WORDS, k=length)) + "\n"
        if encoding == "cp1252":
            text = text.replace("\u2212", "-")
        assert as_text(text.encode(encoding), "a file") == text
