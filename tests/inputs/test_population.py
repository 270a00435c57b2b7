import gzip

import numpy as np
import pandas as pd
import pytest

from geoproj import InputError
from geoproj.core.source import Source
from geoproj.inputs.population import read_population
from geoproj.japan.profile import LOCAL_CODES
from tests.builders import flat, noisy, tidy

CODES = ["01202", "13101"]
CLEAN = noisy(CODES, [2015, 2020]).assign(
    population=lambda f: f.population.astype(int) * 7, name="函館市"
)
TEXT = CLEAN.to_csv(index=False, lineterminator="\n")


def read(data, tmp_path=None, **options):
    if not isinstance(data, pd.DataFrame):
        (tmp_path / "in.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        data = tmp_path / "in.csv"
    return read_population(Source.of(data, "population"), None, options.get("base_year"))


def respelt(**columns):
    return CLEAN.assign(**{name: CLEAN[name].map(f) for name, f in columns.items()}).to_csv(
        index=False
    )


FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")
DIALECTS = {
    "gzip": gzip.compress(TEXT.encode()),
    "bom": TEXT.encode("utf-8-sig"),
    "cp932": TEXT.replace("\n", "\r\n").encode("cp932"),
    "utf-16 with tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "semicolons": TEXT.replace(",", ";"),
    "old mac lines": TEXT.replace("\n", "\r"),
    "title and blank rows": "国勢調査, 2020\n\n" + TEXT.replace("\n", "\n,,,,,\n\n", 3),
    "header case and spaces": TEXT.replace("code,year", " Code , YEAR"),
    "row numbers": CLEAN.to_csv(),
    "lost zero": respelt(code=int),
    "float codes": respelt(code=float, year=float, age=float),
    "check digits": respelt(code={"01202": "012025", "13101": "131016"}),
    "check digits, lost zero": respelt(code={"01202": "12025", "13101": "131016"}),
    "exponents": respelt(age="{:E}".format, population="{:E}".format),
    "full width": TEXT.translate(FULL_WIDTH),
    "thousands": respelt(population="{:,}".format),
    "japanese sexes": respelt(sex={"male": "男", "female": "女"}),
    "decimal commas": CLEAN.assign(population=CLEAN.population * 1.0).to_csv(sep=";", decimal=","),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_files_as_people_save_them_give_the_same_people(dialect, tmp_path):
    population = read(DIALECTS[dialect], tmp_path)
    assert population.regions.codes.tolist() == CODES
    assert population.regions.names.tolist() == ["函館市"] * 2
    assert population.years == (2015, 2020)
    np.testing.assert_array_equal(population.counts.ravel(), CLEAN.population)


def with_cell(column, value, row=3):
    frame = CLEAN.astype(object)
    frame.loc[row, column] = value
    return frame.to_csv(index=False)


FAULTS = {
    "negative": (with_cell("population", -4), r"row 5 \(code 01202\): population '-4' is negative"),
    "suppressed": (with_cell("population", "X"), r"row 5 .*'X' is not a number"),
    "blank": (with_cell("population", ""), r"row 5 .*population is empty"),
    "nan": (with_cell("population", "NaN"), r"row 5 .*not a number"),
    "infinite": (with_cell("population", "1e999"), r"row 5 .*not a number"),
    "odd comma": (with_cell("population", "12,34"), r"row 5 .*not a number"),
    "both sexes": (with_cell("sex", "total"), r"row 5 .*'total' is not male or female"),
    "age as date": (with_cell("age", "9-May"), r"row 5 .*age '9-May'"),
    "mistyped age": (with_cell("age", 16), r"row 5 .*no other row has age 16"),
    "mistyped code": (with_cell("code", "01203"), r"row 5 .*no other row has code 01203"),
    "mistyped year": (with_cell("year", 2051), r"row 5 .*2020 and 2051 are not five years apart"),
    "no code": (with_cell("code", ""), r"row 5: code is empty"),
    "repeated": (TEXT + TEXT.split("\n")[1], r"row 154 .*male, age 0 is repeated from row 2"),
    "repeated by spelling": (TEXT + TEXT.split("\n")[1][1:], r"repeated from row 2"),
    "missing": (CLEAN.drop(3).to_csv(), r"no row for code 01202, year 2015, sex male, age 15"),
    "missing age": (CLEAN[CLEAN.age != 40].to_csv(), r"no row for .* age 40"),
    "missing sex": (CLEAN[CLEAN.sex == "male"].to_csv(), r"no row for .* sex female"),
    "missing year": (CLEAN[38:].to_csv(), r"01202 has no rows for 2015"),
    "cut short": (CLEAN[:-1].to_csv(), r"no row for code 13101, year 2020, sex female, age 90"),
    "ten years": (TEXT.replace(",2015,", ",2010,"), r"2010 and 2020 are not five years apart"),
    "prefecture too": (TEXT.replace("13101", "01000"), r"01000 holds 01202"),
    "city and ward": (TEXT.replace("01202", "13100"), r"13100 holds 13101"),
    "variants": (pd.concat([CLEAN.assign(v=1), CLEAN.assign(v=2)]).to_csv(), r"column v tells"),
    "no column": (
        CLEAN.drop(columns="sex").to_csv(index=False),
        r"row 21 .*same labels as row 2.* add the column sex",
    ),
    "twin columns": (TEXT.replace("name", "Population"), r"two columns are called 'population'"),
    "long row": (TEXT.replace("函館市", "1,234", 1), r"row 2: it has more cells than the header"),
    "open quote": (TEXT.replace("函館市", '"', 1), r"row 2: a quotation mark is never closed"),
    "either mark": (
        TEXT.replace(",", ";") + "01202;2020;male;-1;1.234;x",
        r"row 154 .*decimal mark",
    ),
    "empty": ("", r"it is empty"),
    "only a header": (TEXT.split("\n")[0], r"no rows"),
    "workbook": (b"PK\x03\x04rest", r"it is damaged or has a password"),
    "damaged gzip": (gzip.compress(TEXT.encode())[:-20], r"damaged or cut short"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_with_its_place(fault, tmp_path):
    content, message = FAULTS[fault]
    with pytest.raises(InputError, match=message) as caught:
        read(content, tmp_path)
    assert "in.csv" in caught.value.where


def with_total(codes, total, parts):
    towns = noisy(codes, [2020])
    summed = towns[towns.code.isin(parts)].groupby(["year", "sex", "age"]).population.sum()
    return pd.concat([towns, summed.reset_index().assign(code=total)])


TOWNS = [f"34{n}" for n in (*range(202, 212), 302, 304, 307, 368)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (with_total(TOWNS, "34300", TOWNS[10:13]), "34300 holds 34302"),
        (with_total(TOWNS, "34360", ["34368"]), "34360 holds 34368"),
        (with_total(TOWNS, "34", TOWNS), "'34' is not a Japanese code"),
        (with_total(TOWNS, "34001", TOWNS[:10]), "'34001' is not a Japanese code"),
        (with_total(list("abc"), "N", list("abc")).assign(parent="N"), "N holds a"),
    ],
)
def test_totals_among_the_regions_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        read(table)


def test_a_region_that_equals_the_rest_is_pointed_out(caplog):
    read(with_total(list("abc"), "z", list("abc")))
    assert "If it is their total" in caplog.text


def test_points_for_thousands_are_refused_and_decimals_are_not(tmp_path):
    counts = [950, 40_270, 1_234, 7] * 38
    pointed = CLEAN.assign(population=[f"{n:,}".replace(",", ".") for n in counts])
    with pytest.raises(InputError, match=r"'40\.270' seems to have a point for thousands"):
        read(pointed.to_csv(sep="\t"), tmp_path)
    decimals = CLEAN.assign(population=np.array(counts) / 1000).to_csv(float_format="%.3f")
    assert read(decimals, tmp_path).counts.max() == 40.27


def test_a_dash_is_zero_with_a_note(tmp_path, caplog):
    assert read(with_cell("population", "-"), tmp_path).counts[0, 0, 0, 3] == 0
    assert "read as zero" in caplog.text


def test_unknown_ages_are_spread_by_region_and_sex():
    counts = np.zeros((1, 2, 2, 19))
    counts[0, 0, :, :2] = [30, 10]
    unknown = tidy([[[[8], [0]], [[4], [0]]]], ["a", "b"], [2020]).assign(age=-1)
    population = read(
        pd.concat([tidy(counts, ["a", "b"], [2020]), unknown[unknown.population > 0]])
    )
    # b has no known ages, so it borrows its parent's.
    np.testing.assert_allclose(
        population.counts[0, ..., :2], [[[36, 12], [30, 10]], [[3, 1], [0, 0]]]
    )


def test_single_ages_are_grouped_and_open_groups_agree(caplog):
    single = flat([[1]], ["a"], [2020], groups=101).assign(age=lambda f: f.age // 5)
    population = read(pd.concat([flat([[5]], ["a"], [2015], groups=18), single]))
    assert population.counts[1, 0, 0].tolist() == [5] * 17 + [16]
    assert "85+ in 2015" in caplog.text


@pytest.mark.parametrize(
    "codes", [["0301", "1101", "5001"], ["06037", "48201"], ["NA", "null"], ["1", "1.0"]]
)
def test_other_codes_stay_as_written(codes, tmp_path):
    regions = read(noisy(codes, [2020]).to_csv(), tmp_path).regions
    assert (regions.codes.tolist(), regions.profile) == (codes, LOCAL_CODES)
    assert len(regions.parents.labels) == 1


def test_a_parent_column_overrides_the_prefecture_and_must_be_constant():
    assert read(CLEAN.assign(parent="x")).regions.parents.labels.tolist() == ["x"]
    with pytest.raises(InputError, match="parent '2020' differs"):
        read(CLEAN.assign(parent=CLEAN.year))


def test_a_renamed_town_has_its_latest_name():
    renamed = CLEAN.assign(name=CLEAN.year.map({2015: "z town", 2020: "a city"}))
    assert read(renamed).regions.names[0] == "a city"


def test_a_data_frame_may_be_indexed_and_is_left_alone():
    frame = CLEAN.assign(code=CLEAN.code.astype(int)).set_index(["code", "year"])
    before = frame.copy()
    assert read(frame).regions.codes.tolist() == CODES
    pd.testing.assert_frame_equal(frame, before)


def test_an_absent_base_year_lists_the_years():
    with pytest.raises(InputError, match=r"no rows for the base year 2010.*2015, 2020"):
        read(CLEAN, base_year=2010)
