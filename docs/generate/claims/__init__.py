"""Each paper's claims beside our results. One module a paper."""

from functools import partial

from claims import li, schniter, shi, wei, yoon
from claims.verdicts import claim_table

TABLES = {
    f"claims of {name}": partial(claim_table, name, paper.claims)
    for name, paper in {
        "schniter": schniter,
        "shi": shi,
        "wei": wei,
        "yoon": yoon,
        "li": li,
    }.items()
}
