import geopandas as gpd
import libpysal
import pandas as pd
import pytest
import shapely

import geoproj
from geoproj import InputError
from tests.builders import layer, links

MAP = layer([shapely.box(x, 0, x + 100, 100) for x in (0, 100, 200, 900)])
RATES = pd.DataFrame({"code": list("abcd"), "rate": [0.0, 1.0, 4.0, 9.0]})


def changes(*rows):
    return pd.DataFrame([row.split() for row in rows], columns=["code", "neighbour", "action"])


def test_the_graph_is_libpysals_own_with_islands_and_components(caplog):
    graph = geoproj.graph(MAP[::-1])
    assert graph.equals(libpysal.graph.Graph.build_contiguity(MAP.set_index("code"), rook=False))
    assert graph.lag([1, 10, 100, 1000]).tolist() == [10, 101, 10, 0]
    assert "4 regions with 2 links, in 2 components (sizes 3, 1)" in caplog.text
    assert "1 island: d." in caplog.text


def test_links_are_added_and_removed_in_either_direction(caplog):
    graph = geoproj.graph(MAP, links=changes("d c add", "b a remove", "a d remove"))
    assert links(graph) == {"bc", "cd"}
    assert "no link to remove at a-d" in caplog.text


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["a z add"], "does not have z"),
        (["a a add"], "is the code itself"),
        (["a d bridge"], "Write add or remove"),
        (["a d add", "d a remove"], "both added and removed"),
    ],
)
def test_bad_links_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        geoproj.graph(MAP, links=changes(*rows))


def test_each_format_holds_the_links(cli, tmp_path):
    MAP.to_file("map.gpkg")
    assert cli("graph", "map.gpkg").stdout == "code,neighbour\na,b\nb,a\nb,c\nc,b\n"
    cli("graph", "map.gpkg", "-o", "g.gal")
    assert libpysal.graph.read_gal("g.gal").neighbors == {
        "a": ("b",),
        "b": ("a", "c"),
        "c": ("b",),
        "d": (),
    }
    cli("graph", "map.gpkg", "-o", "g.gpkg")
    assert gpd.read_file("g.gpkg", layer="links").length.tolist() == [100, 100]


@pytest.mark.parametrize("suffix", ["csv", "csv.gz", "gal", "gpkg", "geojson"])
@pytest.mark.parametrize(
    ("rows", "expected"), [([0, 1, 2, 3], [0.5, 0.5, 2.5, 9]), ([0, 3], [0, 9])]
)
def test_every_written_graph_reads_back(cli, suffix, rows, expected):
    MAP.iloc[rows].to_file("map.gpkg")
    cli("graph", "map.gpkg", "-o", f"g.{suffix}")
    assert geoproj.smooth(RATES.iloc[rows], graph=f"g.{suffix}").rate.tolist() == expected


def test_a_libpysal_graph_is_an_input():
    assert geoproj.smooth(RATES, graph=geoproj.graph(MAP)).rate.tolist() == [0.5, 0.5, 2.5, 9]


@pytest.mark.parametrize("text", ["", "2\na 2\nb\nb 1\na\n", "3\na 1\nb\nb 1\na\n", "1\na b c\n"])
def test_a_damaged_gal_file_is_refused(text, tmp_path):
    (tmp_path / "g.gal").write_text(text)
    with pytest.raises(InputError, match=r"g\.gal"):
        geoproj.smooth(RATES, graph=tmp_path / "g.gal")


def test_select_keeps_the_links_that_touch_it():
    assert links(geoproj.graph(MAP, select="a")) == {"ab"}
    assert links(geoproj.graph(MAP, select="b,d")) == {"ab", "bc"}
