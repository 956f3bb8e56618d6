import networkx as nx
import numpy as np
import pytest
from support import DATA, all_paths, geant, pairs_of, random_network, rows

from pyroute import Flow, Network
from pyroute.paths import candidate_paths, ksedp, ksp, ksredp

RNG = np.random.default_rng(0)


@pytest.mark.parametrize("selector", ["ksp", "ksredp"])
def test_path_delays_equal_the_authors(selector):
    network, flows = geant()
    expected = [
        [float(ms) for ms in row["delays_ms"].split()]
        for row in rows(DATA / "path-delays-high-150.csv")
        if row["selector"] == selector
    ]
    found = candidate_paths(network, flows, selector)
    assert [[network.path_delay_ms(path) for path in paths] for paths in found] == expected


@pytest.mark.parametrize("seed", range(25))
def test_ksp_equals_exhaustive_search(seed):
    network, k = random_network(seed), 1 + seed % 7
    for source, target in pairs_of(network):
        every, found = all_paths(network, source, target), ksp(network, source, target, k, RNG)
        assert len(set(found)) == len(found) and set(found) <= set(every)
        assert (
            list(map(network.path_delay_ms, found)) == sorted(map(network.path_delay_ms, every))[:k]
        )


@pytest.mark.parametrize("seed", range(25))
def test_disjoint_paths_follow_their_definition(seed):
    network = random_network(seed, nodes=7, extra=3)
    for source, target in pairs_of(network):
        every = all_paths(network, source, target)
        for select, kept in ((ksedp, set()), (ksredp, set.intersection(*map(set, every)))):
            left = every
            found = select(network, source, target, 20, RNG)
            for path in found:
                assert path in left
                assert network.path_delay_ms(path) == min(map(network.path_delay_ms, left))
                left = [other for other in left if other != path and set(other) & set(path) <= kept]
            assert not left


def test_parallel_links_are_separate_paths():
    network = Network.two_way([("A", "B", 1, 5), ("A", "B", 1, 3), ("B", "C", 1, 1)])
    assert ksp(network, "A", "C", 5, RNG) == [(2, 4), (0, 4)]


def test_ties_with_the_last_path_are_drawn_by_seed_alone():
    network = Network.two_way([("A", "B", 1, 1)] * 6 + [("B", "C", 1, 1)])
    flow = Flow("A", "B", 1)
    draws = [candidate_paths(network, [flow], k=1, seed=seed)[0] for seed in range(60)]
    assert len({paths[0] for paths in draws}) == 6
    assert candidate_paths(network, [Flow("A", "C", 1), flow], k=1, seed=7)[1] == draws[7]


def test_a_grid_with_countless_ties_still_gives_k_shortest_paths():
    network = Network.two_way((str(a), str(b), 1, 1) for a, b in nx.grid_2d_graph(12, 12).edges)
    assert [len(path) for path in ksp(network, "(0, 0)", "(11, 11)", 5, RNG)] == [22] * 5
