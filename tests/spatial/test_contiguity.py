import pytest
from shapely import Polygon, box
from shapely.affinity import rotate

import geoproj
from tests.builders import layer, links

GRID = [box(0, 0, 100, 100), box(100, 0, 200, 100), box(0, 100, 100, 200), box(100, 100, 200, 200)]


def test_queen_links_corners_and_rook_does_not():
    assert links(geoproj.graph(layer(GRID))) == {"ab", "ac", "ad", "bc", "bd", "cd"}
    assert links(geoproj.graph(layer(GRID), contiguity="rook")) == {"ab", "ac", "bd", "cd"}


@pytest.mark.parametrize("contiguity", ["queen", "rook"])
@pytest.mark.parametrize("angle", [0, 17, 31, 48, 73])
def test_a_t_junction_shares_no_vertex_and_is_a_link(contiguity, angle):
    shapes = [rotate(s, angle, (7, 3)) for s in (box(0, 0, 900, 100), box(310, 100, 470, 200))]
    assert links(geoproj.graph(layer(shapes), contiguity=contiguity)) == {"ab"}


def test_a_t_junction_on_a_long_edge_in_degrees_is_not_bent_apart():
    shapes = [box(130, 35, 140, 36), box(134, 36, 135, 37), box(134, 34, 135, 35)]
    assert links(geoproj.graph(layer(shapes, crs=4326), contiguity="rook")) == {"ab", "ac"}


@pytest.mark.parametrize("contiguity", ["queen", "rook"])
def test_overlapping_and_enclosed_shapes_are_linked(contiguity):
    shapes = [box(0, 0, 100, 100), box(98, 10, 200, 90), box(20, 20, 30, 30)]
    assert links(geoproj.graph(layer(shapes), contiguity=contiguity)) == {"ab", "ac"}


@pytest.mark.parametrize("crs", [6677, 4326, 6668, 3857, 32654, 2263])
def test_the_tolerance_is_in_ground_metres_in_any_crs(crs):
    shapes = [box(0, 0, 1000, 1000), box(1020, 0, 2000, 1000), box(0, 1030, 900, 2000)]
    boundaries = layer(shapes).to_crs(crs)
    found = [links(geoproj.graph(boundaries, tolerance=metres)) for metres in (19, 21, 29, 31)]
    assert found == [set(), {"ab"}, {"ab"}, {"ab", "ac"}]


def test_rook_with_a_tolerance_bridges_slivers_but_not_corners():
    shrunk = layer([shape.buffer(-1, join_style="mitre") for shape in GRID])
    assert links(geoproj.graph(shrunk, contiguity="rook", tolerance=5)) == {"ab", "ac", "bd", "cd"}


def test_many_rows_make_one_region_and_invalid_rings_are_repaired(caplog):
    bow_tie = Polygon([(100, 0), (200, 100), (200, 0), (100, 100)])
    shapes = [box(0, 0, 100, 100), box(500, 0, 600, 100), bow_tie, box(600, 0, 700, 100)]
    graph = geoproj.graph(layer([*shapes, box(0, 0, 900, 9)], ["a", "a", "b", "c", None]))
    assert links(graph) == {"ab", "ac"}
    assert "1 row with no code" in caplog.text
    assert "repaired 1 invalid shape (b)" in caplog.text
