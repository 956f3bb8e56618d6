"""NSGA-II's selection and survival on arrays, with pymoo's sorting and crowding distance.

pymoo's own loop keeps an object for each individual, which costs more than all the operators.
"""

import numpy as np
from pymoo.operators.survival.rank_and_crowding.metrics import get_crowding_function
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from pyroute.problem import Indices, Values

_SORTING = NonDominatedSorting()
_CROWDING = get_crowding_function("cd")


def non_dominated(scores: Values) -> Indices:
    return _SORTING.do(scores, only_non_dominated_front=True)


def survive(scores: Values, count: int, rng: np.random.Generator) -> tuple[Indices, Values]:
    """The best `count` rows by rank and then crowding distance, and those distances."""
    survivors, distances = [], []
    for members in _SORTING.do(scores, n_stop_if_ranked=count):
        crowding = _CROWDING.do(scores[members])
        order = np.lexsort((rng.random(len(members)), -crowding))
        survivors.append(members[order])
        distances.append(crowding[order])
    return np.concatenate(survivors)[:count], np.concatenate(distances)[:count]


def tournament(scores: Values, crowding: Values, count: int, rng: np.random.Generator) -> Indices:
    """`count` winners of pairs, by dominance and then by crowding distance."""
    rounds = -(-2 * count // len(scores))
    entrants = np.concatenate([rng.permutation(len(scores)) for _ in range(rounds)])
    one, other = entrants[: 2 * count].reshape(count, 2).T
    better, worse = (
        (scores[one] < scores[other]).any(axis=1),
        (scores[one] > scores[other]).any(axis=1),
    )
    first_wins = np.where(better != worse, better, crowding[one] >= crowding[other])
    return np.stack([other, one])[first_wins.astype(int), np.arange(count)]
