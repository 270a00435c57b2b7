import numpy as np
import pytest

from geoproj.core.regions import Grouping
from geoproj.spatial.neighbours import Neighbours
from geoproj.spatial.origins import gravity_origins


def origins(totals, areas, positions, pairs=()):
    size = len(totals)
    return gravity_origins(
        np.array(totals, dtype=float),
        Neighbours.from_pairs(size, pairs),
        None if positions is None else np.array(positions, dtype=float)[:, None] * [1, 0, 0],
        Grouping.of(np.array(areas)),
        inside_share=np.full(size, 0.6),
        outside_factor=np.ones(size),
    )


def test_pull_falls_with_squared_distance_inside_and_with_distance_outside():
    row = origins([5, 100, 100, 100, 300], list("xxxyy"), [0, 10, 20, 100, 200]).toarray()[0]
    assert row == pytest.approx([0, 0.6 * 0.8, 0.6 * 0.2, 0.4 * 0.4, 0.4 * 0.6])


def test_without_shapes_links_stand_for_distance():
    row = origins([100] * 3, list("xxx"), None, [(0, 1), (1, 2)]).toarray()[0]
    assert row[1] == pytest.approx(4 * row[2])


def test_origins_stay_sparse():
    size = 3000
    matrix = origins(np.arange(size) + 1, np.arange(size) // 100, np.arange(size))
    assert matrix.nnz < 150 * size
    assert (matrix.sum(axis=1) <= 1 + 1e-9).all()


def test_the_tree_and_the_search_of_every_pair_find_the_same_origins(monkeypatch):
    random = np.random.default_rng(0)
    given = (random.uniform(1, 99, 300), list("xyz") * 100, 6000 + random.uniform(0, 900, 300))
    plain = origins(*given).toarray()
    monkeypatch.setattr("geoproj.spatial.origins._WORTH_A_TREE", 0)
    assert origins(*given).toarray() == pytest.approx(plain)
    assert plain[np.arange(300), np.argsort(abs(given[2][:, None] - given[2]))[:, 8]].all()
