"""Damaged copies of the shipped models, for the parser's fuzz test and for longer runs of it."""

import random
import re
from pathlib import Path

from seirc.diagnostics import SeircError
from seirc.model.loading import parse

_EXTRA = """index stage = 1..3
index age = young, "65+"
compartment S = 9, E[age, stage], x = -1 in -inf..inf
parameter C[age, age] = [[4, 3], [1, 2]], k = 2, w[a in age] = if(a == young, 1, k)
let f = sum(a in age, j in stage if j > 1, E[a, j]) + sum(X in (S, x), X)
flow p[a in age, j in stage if j < 3]: 2 E[a, j] + S -> E[a, j + 1] @ size(stage)*E[a, j]*S*w[a]
equation x' = k*(1 - x) - f*x/(1 + x^2)
infected E
new p[young, 1], into_x
dfe S = 9
every 7 from 1 until 50: S = 0.9*S, C[a in age, young] = 1
when f > 1 and not t < 2: k = k/2
scenario s: C = [[1, 2], [3, 4]], k = k*2
claim "c" peak(E[young, 1]) ~= 1.2*10^-3 where k = 3
claim x' == charpoly(endemic, 1, S) + dfe(f)
"""
_TOKEN = re.compile(r'"[^"\n]*"|\d+\.?\d*|\w+|->|\.\.|[<>=~]=|\s+|.')
_ODD = [
    "9^9^9",
    "1e400",
    "0",
    "-1",
    "inf",
    "µ",
    "\0",
    "\ud800",
    '"',
    '""',
    "(",
    ")",
    "[",
    "]",
    ",",
    "\n",
    "t",
    "R0",
    "[]",
]
SEEDS = [
    _TOKEN.findall(path.read_text("utf-8"))
    for path in sorted(Path(__file__).parents[2].glob("models/**/*.seir"))
]
SEEDS += [_TOKEN.findall(_EXTRA)] * len(SEEDS)


def mutant(draw: random.Random) -> str:
    tokens = list(draw.choice(SEEDS))
    for _ in range(draw.choice([1, 1, 1, 2, 4])):
        place, other = draw.randrange(len(tokens)), draw.choice(SEEDS)
        start = draw.randrange(len(other))
        pieces = [[], [draw.choice(_ODD)], [draw.choice(tokens)], other[start : start + draw.randint(1, 12)]]
        tokens[place : place + draw.choice([0, 1, 1, 1, 3])] = draw.choice(pieces)
    return "".join(tokens)


def loads_or_is_located(text: str) -> bool:
    """Whether the text loads. Where it does not, every message has a place and is in the user's words."""
    try:
        parse(text, "m.seir")
    except SeircError as problem:
        assert problem.diagnostics
        for message in problem.diagnostics:
            assert re.match(r"m\.seir:\d+:\d+: error E\d{3}: ", str(message))
            assert not re.search(
                r"\b(_[A-Z]{2,}|[LR](PAR|SQB)|STRAY|__ANON\w*|Token|Tree)\b", message.message
            )
        return False
    return True
