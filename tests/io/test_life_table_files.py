import numpy as np
import pandas as pd
import pytest

from bayesdemog.core import AgeGroups, InputError, LifeTable
from bayesdemog.io import InputNote, read_life_table, read_life_tables

AGES = AgeGroups.abridged(85)
MX = np.r_[0.06, 0.008, 0.0012 + 0.00006 * np.exp(0.09 * (np.array(AGES.starts[2:]) + 2.5))]
TABLE = LifeTable.from_mx(MX, AGES)
FIVE = TABLE.regroup(AgeGroups.five_year(85))


def frame(table=TABLE, **columns):
    return pd.DataFrame({"age": table.ages.starts, **columns})


def assert_same(tables, expected, tolerance=1e-6):
    assert tables["both"].ages == expected.ages
    np.testing.assert_allclose(tables["both"].ex, expected.ex, rtol=tolerance)
    np.testing.assert_allclose(tables["both"].lx, expected.lx, rtol=tolerance)


def rebuilt(name, table=TABLE):
    """What the core makes of one column, which holds less than the whole table."""
    return getattr(LifeTable, f"from_{name}")(getattr(table, name), table.ages)


@pytest.mark.parametrize("title", ["mx", "nMx", "qx", "nqx", "lx", "l(x)", "survivors", "Lx", "nLx", "5Lx"])
@pytest.mark.parametrize("table", [TABLE, FIVE], ids=["abridged", "five-year"])
def test_any_one_column(title, table):
    name = {"nMx": "mx", "nqx": "qx", "l(x)": "lx", "survivors": "lx", "nLx": "Lx", "5Lx": "Lx"}.get(
        title, title
    )
    values = getattr(table, name) * (1e5 if name.lower() == "lx" else 1)
    assert_same(read_life_table(frame(table, **{title: values})), rebuilt(name, table))


@pytest.mark.parametrize("radix", [1, 2500, 12345.6])
def test_any_radix(radix):
    assert_same(read_life_table(frame(lx=TABLE.lx * radix)), rebuilt("lx"))
    assert_same(read_life_table(frame(lx=TABLE.lx * radix, Lx=TABLE.Lx * radix)), TABLE)


def test_a_printed_table_is_built_from_lx_with_Lx():
    printed = pd.DataFrame(TABLE.columns()).assign(lx=(TABLE.lx * 1e5).round(), Lx=(TABLE.Lx * 1e5).round())
    with pytest.warns(InputNote, match="built from lx and Lx, not from mx or qx"):
        assert_same(read_life_table(printed), TABLE, 1e-3)


@pytest.mark.parametrize("table", [TABLE, FIVE], ids=["abridged", "five-year"])
@pytest.mark.parametrize("titles", [["LX", "LX"], ["lx", "lx"], ["Lx", "Lx"]])
def test_two_columns_that_lost_their_case(table, titles):
    both = frame(table, Lx=table.Lx, lx=table.lx).set_axis(["age", *titles], axis=1)
    with pytest.warns(InputNote, match="by its values"):
        assert_same(read_life_table(both), table)


@pytest.mark.parametrize(
    ("table", "title", "name"),
    [(TABLE, "lx", "Lx"), (TABLE, "Lx", "lx"), (FIVE, "Lx", "lx"), (FIVE, "LX", "lx")],
)
def test_values_overrule_a_changed_case(table, title, name):
    with pytest.warns(InputNote, match=f"read as {name} "):
        assert_same(read_life_table(frame(table, **{title: getattr(table, name)})), rebuilt(name, table))


@pytest.mark.parametrize("title", ["lx", "LX"])
def test_what_cannot_be_told_is_refused(title):
    with pytest.raises(InputError, match="may be lx or Lx"):
        read_life_table(frame(FIVE, **{title: FIVE.Lx}))


@pytest.mark.parametrize("labels", [AGES.starts, AGES.labels])
def test_qx_without_the_open_group(labels):
    whole = frame(qx=TABLE.qx).assign(age=labels)
    with pytest.warns(InputNote, match=r"added at 85\+"):
        assert_same(read_life_table(whole[:-1]), rebuilt("qx"))
    assert_same(read_life_table(whole.assign(qx=[*TABLE.qx[:-1], None])), rebuilt("qx"))


def test_rows_after_the_last_survivor():
    longer = pd.DataFrame({"age": [*AGES.starts, 90, 95], "lx": [*TABLE.lx, 0, 0]})
    with pytest.warns(InputNote, match="nobody reaches age 90"):
        assert_same(read_life_table(longer), rebuilt("lx"))


def test_sexes_and_ids():
    rows = pd.concat(
        frame(mx=MX * scale).assign(id=name, sex=sex)
        for name, sex, scale in [("b", "M", 1.2), ("b", "F", 1), ("a", "F", 1000)]
    )
    tables = read_life_tables(rows, by="id")
    assert list(tables) == ["b", "a"]
    assert [table.sex for table in tables["b"].values()] == list(tables["b"]) == ["female", "male"]
    np.testing.assert_allclose(tables["b"]["male"].mx, MX * 1.2)
    assert str(tables["a"]).startswith("DataFrame, id a, female, row 40: mx is 60")
    assert list(read_life_tables(frame(mx=MX), by="id")) == [None]
    with pytest.raises(InputError, match="--by id"):
        read_life_table(rows)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (frame(ex=TABLE.ex), "row 1: there is no column 'mx', 'qx', 'lx' or 'Lx'"),
        (frame(mx=MX * 1000), "row 2: .*per 1,000"),
        (frame(qx=TABLE.qx * 1000), "row 2: .*per 1,000"),
        (frame(mx=MX).drop(index=5), "row 7: age 20 is missing"),
        (frame(mx=MX)[:11], "row 12: .*cut short"),
        (frame(lx=TABLE.lx)[:11], "row 12: .*cut short"),
        (frame(Lx=TABLE.Lx)[:11], "row 12: .*cut short"),
        (frame(mx=MX).assign(age=AGES.labels)[:-1], "row 19: .*not open"),
        (frame(mx=[*MX[:-1], 0]), "row 20: mx is zero in the open group"),
        (frame(qx=TABLE.qx * 0.9).assign(age=AGES.labels), "row 20: qx is 0.9 in the open group"),
        (frame(qx=[0.1, 1, *TABLE.qx[2:]]), "row 3: qx is 1 before the last age"),
        (frame(lx=[1, 0.5, *TABLE.lx[2:]]), "row 4: lx rises from row 3"),
        (frame(Lx=TABLE.Lx * 3000), "row 2: .*radix"),
        (frame(lx=TABLE.lx * 1000, Lx=TABLE.Lx * 1e5), "row 2: .*one radix"),
        (frame(qx=[*np.linspace(0.2, 0.1, 18), 1]), "row 20: .*does not rise.*give both lx and Lx"),
    ],
)
def test_faults(rows, message):
    with pytest.raises(InputError, match=f"^DataFrame, {message}"):
        read_life_table(rows)


@pytest.mark.notes
@pytest.mark.parametrize(
    "columns",
    [
        {"mx_female": MX, "mx_male": 1.2 * MX},
        {("Mujeres", "nmx (por mil)"): 1000 * MX, ("Hombres", "nmx (por mil)"): 1200 * MX},
        {(sex, name): mx for sex, mx in (("F", MX), ("M", 1.2 * MX)) for name in ("m(x)", "e(x)")},
    ],
)
def test_a_column_for_each_sex(columns):
    tables = read_life_table(pd.DataFrame(columns, pd.Index(AGES.labels, name="age")))
    np.testing.assert_allclose([tables["female"].mx, tables["male"].mx], [MX, 1.2 * MX])


def test_lx_and_Lx_for_each_sex():
    columns = {(sex, name): getattr(TABLE, name) for sex in ("Males", "Females") for name in ("lx", "Lx")}
    tables = read_life_table(pd.DataFrame(columns, pd.Index(AGES.labels, name="age")))
    np.testing.assert_allclose([table.ex for table in tables.values()], [TABLE.ex] * 2)
