"""Seeded damage to a file's bytes, for the readers' property tests."""

import random
import re

INSERTS = [
    *(b'"', b",", b";", b"\t", b"\n", b"\r", b" ", b"#", b"-", b".", b":", b"\0", b"\xff\xfe", b"\xe9"),
    *(text.encode() for text in ("²", "٣", "\ufeff", "\u2028")),
]
NUMBERS = [
    b"",
    b"0",
    b"-1",
    b"1e308",
    b"-1e308",
    b"nan",
    b"9" * 30,
    b"9" * 5000,
    b"99",
    b"1700",
    b"24",
    b"1,234",
]


def damaged(data, count, seed=0):
    """Yield `count` copies of `data`, each with one to three faults."""
    rng = random.Random(seed)
    for _ in range(count):
        copy = data
        for _ in range(rng.randint(1, 3)):
            copy = _damage(copy, rng)
        yield copy


def _damage(data, rng):
    at = rng.randint(0, len(data))
    lines = data.split(b"\n")
    line = rng.randrange(len(lines))
    numbers = list(re.finditer(rb"[\d.]+", data))
    match rng.randrange(9):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + data[at + rng.randint(1, 20) :]
        case 2:
            return data[:at] + rng.randbytes(1) + data[at + 1 :]
        case 3:
            return b"\n".join(lines[:line] + lines[line + 1 :])
        case 4:
            return b"\n".join([*lines[:line], rng.choice(lines), *lines[line:]])
        case 5 | 6 if numbers:
            number = rng.choice(numbers)
            return data[: number.start()] + rng.choice(NUMBERS) + data[number.end() :]
    return data[:at] + rng.choice(INSERTS) + data[at:]
