import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from tests.builders import chain, flat, strip

CODES = ["33202", "34100", "34202", "34203"]
RATES = pd.DataFrame({"code": CODES, "rate": [0.0, 0.1, 0.4, 1.0]})


def smooth(rates=RATES, **options):
    return geoproj.smooth(rates, graph=chain(CODES), **options).rate.tolist()


def test_figure_4_from_files(cli, tmp_path):
    rates = [0.15, 0.1, 0.25, 0.2, 0.1, -0.1, -0.05, 0.05]
    pd.DataFrame({"code": range(8), "rate": rates}).to_csv("rates.csv", index=False)
    pd.DataFrame({"code": 0, "neighbour": range(1, 8)}).to_csv("graph.csv", index=False)
    cli("smooth", "rates.csv", "--graph", "graph.csv", "-o", "out.csv")
    assert round(pd.read_csv("out.csv").rate[0], 4) == 0.0917


def test_boundaries_serve_as_a_graph_does():
    assert geoproj.smooth(RATES, boundaries=strip(CODES)).rate.tolist() == pytest.approx(
        [0.05, 0.05, 0.25, 0.7]
    )


def test_the_plain_mean_stays_within_the_parent():
    assert smooth(mean="plain") == pytest.approx([0, 0.25, 0.5, 0.7])
    assert smooth(RATES.assign(parent=list("xxyy")), mean="plain") == pytest.approx(
        [0.05, 0.05, 0.7, 0.7]
    )


def test_centres_keep_their_rates_and_designated_cities_under_the_trimmed_mean():
    census = flat([[9, 1, 2, 1], [1, 2, 3, 4]], CODES, [2015, 2020])
    assert smooth(population=census) == pytest.approx([0.05, 0.1, 0.25, 1.0])
    assert smooth(population=census, mean="plain") == pytest.approx([0, 0.25, 0.5, 1.0])
    assert smooth(population=census, base_year=2015) == pytest.approx([0, 0.1, 0.4, 0.7])
    totals = pd.DataFrame({"code": CODES, "population": [1, 2, 3, 4]})
    assert smooth(population=totals) == smooth(population=census)


def test_extra_columns_are_groups_and_rows_keep_their_place():
    table = pd.concat(
        [RATES.assign(Sex="f", age=5), RATES.assign(Sex=None, age=5, rate=-RATES.rate)]
    )
    table = table.assign(name="town " + table.code).iloc[[7, 0, 5, 2, 1, 6, 3, 4]]
    before = table.copy()
    out = geoproj.smooth(table, graph=chain(CODES))
    assert out.rate.tolist() == pytest.approx([-0.7, 0.05, -0.05, 0.25, 0.05, -0.25, 0.7, -0.05])
    pd.testing.assert_frame_equal(out.drop(columns="rate"), table.drop(columns="rate"))
    pd.testing.assert_frame_equal(table, before)


def test_a_groups_spellings_are_one_group_and_a_lone_label_is_pointed_out(caplog):
    assert (
        smooth(RATES.assign(sex=["male", "MALE", "ｍａｌｅ", "male "], age=["5", "05", 5, "5.0"]))
        == smooth()
    )
    smooth(RATES.assign(sex=["male", "mael", "male", "male"]))
    assert "only one row is in the group (mael)" in caplog.text


def test_a_missing_rate_is_not_zero(cli, tmp_path):
    (tmp_path / "r.csv").write_text("code,age,rate\na,05,0.2\nb,05,\nc,05,0.6\nd,05,NA\n")
    chain(list("abc")).to_csv("g.csv")
    done = cli("smooth", "r.csv", "--graph", "g.csv")
    assert done.stdout == "code,age,rate\na,05,0.2\nb,05,0.4\nc,05,0.6\nd,05,\n"
    assert "taken as islands: d" in done.stderr


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        (pd.concat([RATES, RATES]), "repeated"),
        (RATES.assign(rate=["1", "2", "5%", "3"]), "'5%' is not a number"),
        (RATES.assign(rate=np.inf), "not a finite number"),
        (RATES.assign(people=[5, 6, 7, 8]), "people leave few or no rows together"),
        (RATES.replace("34203", "Total"), "'Total' is not a Japanese code"),
        (RATES[:3], "does not have 34203"),
    ],
)
def test_rates_that_cannot_serve_are_refused(rates, message):
    with pytest.raises(InputError, match=message):
        smooth(rates)


def test_a_map_has_raw_beside_smoothed_rates_for_each_group(cli, tmp_path):
    strip(["a", "b"]).to_file(tmp_path / "b.gpkg")
    (tmp_path / "r.csv").write_text("code,fid,rate\na,x/y,1\nb,x/y,3\na,x y,-2\nb,x y,6\n")
    cli("smooth", "r.csv", "--boundaries", "b.gpkg", "-o", "s.gpkg")
    regions = gpd.read_file(tmp_path / "s.gpkg", layer="regions").filter(regex="^ra")
    assert regions.to_dict("list") == {
        "raw_x_y": [1, 3],
        "rate_x_y": [2, 2],
        "raw_x_y_": [-2, 6],
        "rate_x_y_": [2, 2],
    }
    table = gpd.read_file(tmp_path / "s.gpkg", layer="rates")
    assert (table.fid_.tolist(), table.rate.tolist()) == (["x/y", "x/y", "x y", "x y"], [2] * 4)
    (tmp_path / "g.csv").write_text("code,neighbour\n")
    assert (
        "needs shapes"
        in cli("smooth", "r.csv", "--graph", "g.csv", "-o", "s.geojson", status=2).stderr
    )


def test_select_cuts_the_rows_after_smoothing():
    assert smooth(select="34202") == [0.25]
