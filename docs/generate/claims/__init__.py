"""Each paper's claims beside our results. One module a paper."""

from collections import Counter
from functools import cache, partial

from readings import table

from claims import li, schniter, shi, wei, yoon
from claims.verdicts import KINDS, Claim, claim_table, kind

_PAPERS = {"schniter": schniter, "shi": shi, "wei": wei, "yoon": yoon, "li": li}


@cache
def _claims(paper: str) -> list[Claim]:
    return list(_PAPERS[paper].claims())


def _counts() -> str:
    counts = {paper.title(): Counter(map(kind, _claims(paper))) for paper in _PAPERS}
    counts["All"] = sum(counts.values(), Counter())
    return table(["Paper", *KINDS], ([name, *(x[y] for y in KINDS)] for name, x in counts.items()))


TABLES = {f"claims of {x}": partial(claim_table, x, partial(_claims, x)) for x in _PAPERS}
TABLES["verdicts"] = partial(_counts)
