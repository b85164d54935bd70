"""Tables as statistics offices lay them out. Each holds the same census."""

import pandas as pd
import pytest

import bayesdemog as bd
from bayesdemog import InputError, InputNote

pytestmark = pytest.mark.notes

STARTS = (0, 5, 10, 15)
COUNTS = [[30, 24, 17, 50], [31, 22, 19, 44]]
BODY = "0-4,30,31 / 5-9,24,22 / 10-14,17,19 / 15+,50,44"
WIDE = f"age,female,male / {BODY}"
FEMALES, MALES = "0-4,30 / 5-9,24 / 10-14,17 / 15+,50", "0-4,31 / 5-9,22 / 10-14,19 / 15+,44"
OTHER = "0-4,3,4 / 5-9,2,3 / 10-14,1,2 / 15+,5,6"
ACROSS = "0-4,5-9,10-14,15+"


def each(text, form):
    """Every row of `text`, with its cells put into `form`."""
    return " / ".join(form.format(*row.split(",")) for row in text.split(" / "))


def assert_census(census, scale=1):
    assert (census.ages.starts, census.sexes) == (STARTS, ("female", "male"))
    assert (census.counts / scale).tolist() == COUNTS


LAYOUTS = {
    "french": f"Groupe d'âge,Femmes,Hommes / {BODY}",
    "spanish": f"Grupos quinquenales de edad,Mujeres,Varones / {BODY}",
    "portuguese": f"Faixa etária,Mulheres,Homens / {BODY}",
    "m beside h": f"Edad,M,H / {BODY}",
    "m beside f": f"Edad,F,M / {BODY}",
    "f beside h": f"ÂGE,F,H / {BODY}",
    "m beside h in rows": f"sexo,idade,população / {each(BODY, 'M,{0},{1} / H,{0},{2}')}",
    "nameless ages": f",Females,Males / {BODY}",
    "strange names": f"Class of life,Kind,Number / {each(BODY, '{0},women,{1} / {0},men,{2}')}",
    "row numbers": "No.,Number,Age,F,M / 1,1,0-4,30,31 / 2,2,5-9,24,22 / 3,3,10-14,17,19 / 4,4,15+,50,44",
    "footnote marks": "Age (1),Females*,Males¹ / 0-4 a/,30*,31 / 5-9,24 (p),22 / 10-14,17,19² / 15+ [b],50,44",
    "titles": f"Bureau of Statistics / Table,5 / Population, by age, and sex /  / Year,2009 / {WIDE}",
    "footnotes": f"{WIDE} /  / 1,Excludes the armed forces / (a) Provisional / Fuente: INE, 2010 / Median age,18,17",
    "margin": "age,female,male,, / 0-4,30,31,,see below / 5-9,24,22,, / 10-14,17,19,, / 15+,50,44,,",
    "offset": f",,Table 1,, / ,,age,female,male / {each(BODY, ',,{},{},{}')}",
    "two-row header": f"Age,Population, / ,Female,Male / {BODY}",
    "names on the lower row": f",Sex, / Age,Female,Male / {BODY}",
    "unit under the name": f"Age,Female,Male / (years),, / {BODY}",
    "numbered columns": f"Age,Female,Male / (1),(2),(3) / {BODY}",
    "numbers and shares": f"Age,Females,,Males, / ,No.,%,No.,% / {each(BODY, '{},{},9.5,{},8.5')}",
    "shares and ratios": f"Age,Female,% female,Male,Male (%),Sex ratio,Males per 100 females / {each(BODY, '{},{},9,{},8,1,99')}",
    "sexes under number": f"Age,Number,,Per cent, / ,F,M,F,M / {each(BODY, '{},{},{},9.5,8.5')}",
    "urban and rural": ",Urban,,Rural,,Total, / Age,F,M,F,M,F,M / 0-4,10,11,20,20,30,31 / 5-9,4,2,20,20,24,22 / 10-14,7,9,10,10,17,19 / 15+,0,4,50,40,50,44",
    "total first": "age,total,female,male / All ages,237,121,116 / 0-4,61,30,31 / 5-9,46,24,22 / 10-14,36,17,19 / 15+,94,50,44",
    "unlabelled sum": f"{WIDE} / ,121,116",
    "total twice": f"age,female,male / Total,121,116 / {BODY} / Total,121,116",
    "empty totals": f"age,female,male,total / {each(BODY, '{},{},{},')} / Not stated,,,",
    "total in the id column": f"district,age,female,male / {each(BODY, 'a,{},{},{}')} / Total,,121,116",
    "broad groups too": f"{WIDE} / 0-14,71,72 / Under 10,54,53 / 10+,67,63",
    "first ages and broad groups": "age,f,m / 0,30,31 / 5,24,22 / 10,17,19 / 15,50,44 / 0-14,71,72",
    "page header": "age,female,male / 0-4,30,31 / 5-9,24,22 / age,female,male / 10-14,17,19 / 15+,50,44",
    "side by side": "age,f,m,,age,f,m / 0-4,30,31,,15+,50,44 / 5-9,24,22,,,, / 10-14,17,19,,,,",
    "sexes side by side": f"Females,,Males, / Age,Number,Age,Number / {each(BODY, '{0},{1},{0},{2}')}",
    "sex headings": f"Age,Population / Females, / {FEMALES} / Males, / {MALES}",
    "sex headings with totals": f"Sex and age,Number / Both sexes,237 / Females,121 / {FEMALES} / Males,116 / {MALES}",
    "total block first": f"Edad,Población / Total,237 / 0-4,61 / 5-9,46 / 10-14,36 / 15+,94 / Mujeres,121 / {FEMALES} / Hombres,116 / {MALES}",
    "total block last": f"Age,Population / Females / {FEMALES} / Males / {MALES} / Total / 0-4,61 / 5-9,46 / 10-14,36 / 15+,94",
    "stacked tables": f"Table 1: Females / Age,Population / {FEMALES} /  / Table 2: Males / Age,Population / {MALES}",
    "merged sexes": f"sex,age,n / f,{each(FEMALES, ',{},{}')[1:]} / m,{each(MALES, ',{},{}')[1:]}",
    "merged ages": f"age,sex,n / {each(BODY, '{0},f,{1} / ,m,{2}')}",
    "sex a row early": f"sex,age,n / f,, / {each(FEMALES, ',{},{}')} / m,, / {each(MALES, ',{},{}')}",
    "across": f"sex,{ACROSS} / female,30,24,17,50 / male,31,22,19,44",
    "across, no corner": f",{ACROSS},Total / Women,30,24,17,50,121 / Men,31,22,19,44,116 / Total,61,46,36,94,237",
    "across, spanned": f"Sexe,Ensemble,Âge,,, / ,,{ACROSS} / F,121,30,24,17,50 / H,116,31,22,19,44",
    "across, sexes above": f",Females,,,,Males,,, / Place,{ACROSS},{ACROSS} / a,30,24,17,50,31,22,19,44",
    "across, sexes below": "Place,0-4,,5-9,,10-14,,15+, / ,F,M,F,M,F,M,F,M / a,30,31,24,22,17,19,50,44",
    "across, in one name": "id,F0_4,F5_9,F10_14,F15plus,M0_4,M5_9,M10_14,M15plus / a,30,24,17,50,31,22,19,44",
    "across, split labels": "sexo,0-4,5-9,10-14,15 y / ,años,,,más / M,30,24,17,50 / H,31,22,19,44",
    "across, dates": "sex,0-4,9-May,Oct-14,15+ / female,30,24,17,50 / male,31,22,19,44",
    "across, one column of labels": f"Area,{ACROSS} / Kenya,61,46,36,94 / Females,30,24,17,50 / Males,31,22,19,44",
    "codes beside labels": "age,age label,f,m / 0,0-4,30,31 / 1,5-9,24,22 / 2,10-14,17,19 / 3,15+,50,44",
    "merged sexes with totals": f"sex,age,n / f,{each(FEMALES, ',{},{}')[1:]} / ,Total,121 / m,{each(MALES, ',{},{}')[1:]} / ,Total,116",
    "beside deaths": f"age,female,male,female deaths,male deaths / {each(BODY, '{},{},{},1,2')}",
    "text under a number's name": f"freq,age,sex,OBS_VALUE / {each(BODY, 'A,{0},F,{1} / A,{0},M,{2}')}",
    "a third sex with nobody": f"age,female,male,unknown / {each(BODY, '{},{},{},0')}",
    "white space": f"Somewhere, Population by age and sex /  /   Age  Female  Male / {each(BODY, '  {}   {}  {}')}",
}  # fmt: skip


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(file, text):
    assert_census(bd.read_census(file(text)))


@pytest.mark.parametrize("name", [name for name in LAYOUTS if name != "white space"])
@pytest.mark.parametrize("kind", ["xlsx", "frame", "frame without names"])
def test_layouts_in_sheets_and_frames(workbook, name, kind):
    rows = [[int(c) if c.isdecimal() else c for c in row.split(",")] for row in LAYOUTS[name].split(" / ")]
    source = workbook({"Sheet1": rows})
    if kind != "xlsx":
        source = pd.read_excel(source, engine="openpyxl", header=0 if kind == "frame" else None)
    assert_census(bd.read_census(source))


CHOICES = {
    "years across": (f"Age,2000,,2010, / ,F,M,F,M / {each(BODY, '{},1,2,{},{}')}", {"date": 2010}),
    "years over the second column": (f",,2000,,2010 / Age,F,M,F,M / {each(BODY, '{},{},{},1,2')}", {"date": 2000}),
    "years in the names": (f"age,f_2000,m_2000,f_2010,m_2010 / {each(BODY, '{},{},{},1,2')}", {"date": 2000}),
    "year headings": (f"age,f,m / 2000 / {OTHER} / 2010 / {BODY}", {"date": 2010}),
    "places across": (f"Age,North,,South, / ,F,M,F,M / {each(BODY, '{},1,2,{},{}')}", {"place": "south"}),
    "a column for each place": (f"sex,age,North,South / {each(BODY, 'f,{0},1,{1} / m,{0},1,{2}')}", {"place": "South"}),
    "place headings": (f"age,f,m / North,, / {OTHER} / São Tomé,, / {BODY}", {"place": "sao tome"}),
    "place headings with totals": (f"age,f,m / North,11,15 / {OTHER} / South,121,116 / {BODY}", {"place": "South"}),
    "stacked places": (f"South / {WIDE} / North / age,female,male / {OTHER}", {"place": "South"}),
    "nested headings": (f"age,n / North / Females / {MALES} / Males / {MALES} / South / Females / {FEMALES} / Males / {MALES}", {"place": "South"}),
    "merged places": (f"province,age,f,m / 01,{each(OTHER, ',{},{},{}')[1:]} / 02,{each(BODY, ',{},{},{}')[1:]}", {"place": "02"}),
    "places named like columns": (f"sex,age,Kwale,Nairobi City / {each(BODY, 'f,{0},1,{1} / m,{0},1,{2}')}", {"place": "Nairobi City"}),
    "places named like sexes": (f"age,f,m / Addu,11,15 / {OTHER} / Malé,121,116 / {BODY}", {"place": "Malé"}),
    "a place and a sex in one heading": (f"age,n / North: males / {MALES} / South: females / {FEMALES} / South: males / {MALES}", {"place": "South"}),
    "census headings": (f"Census 2000 / {WIDE} / Census 2010 / age,female,male / {OTHER}", {"date": 2000}),
    "stacked places with totals": (f"South / Census 2019 / {WIDE.replace(' / ', ' / Total,121,116 / ', 1)} / Median age,18,17 / North / Census 2019 / age,female,male / {OTHER}", {"place": "South"}),
    "stacked places with notes": (f"District:,North / age,female,male / {OTHER} / District:,South / Note: two villages / age,female,male / 0-4,30,31 / 5-9,24,22 / Table 1 (continued) / 10-14,17,19 / 15+,50,44", {"place": "South"}),
    "population groups": (f"Population group,age,f,m / {each(OTHER, '101,{},{},{}')} / {each(BODY, '102,{},{},{}')}", {"where": {"Population group": "102"}}),
    "a year in a place's name": (f",Alpha,,Mission 2000, / Age,F,M,F,M / {each(BODY, '{},{},{},1,2')}", {"place": "Alpha"}),
    "redatam": (f"AREA # 01,North / age,female,male / {OTHER} / AREA # 02,South / {WIDE} / NSA :,12,3", {"place": "South"}),
    "variants": (f"Variant,age,f,m / {each(OTHER, 'Low,{},{},{}')} / {each(BODY, 'Medium,{},{},{}')}", {"where": {"variant": "medium"}}),
    "indicators": (f"Indicator,age,f,m / {each(OTHER, 'Deaths,{},{},{}')} / {each(BODY, 'Population,{},{},{}')}", {"where": {"Indicator": "Population"}}),
}  # fmt: skip


@pytest.mark.parametrize(("text", "choice"), CHOICES.values(), ids=CHOICES)
def test_several_populations_are_listed_with_the_option_that_picks_one(file, text, choice):
    ((option, value),) = choice.items()
    with pytest.raises(InputError, match=rf"^in\.csv, row \d+: .*several.*--{option} .*{option}="):
        bd.read_census(file(text))
    assert_census(bd.read_census("in.csv", **choice))
    with pytest.raises(InputError, match=r"1900|Atlantis"):
        bd.read_census(
            "in.csv",
            **{option: {"date": 1900, "place": "Atlantis"}.get(option) or dict.fromkeys(value, "Atlantis")},
        )


def test_a_part_is_picked_from_beside_its_total(file):
    rural = bd.read_census(file(LAYOUTS["urban and rural"]), where={"column": "rural"})
    assert rural.counts.tolist() == [[20, 20, 10, 50], [20, 20, 10, 40]]


def test_a_grand_total_of_places_is_checked_and_is_no_population(file):
    text = f"id,age,f,m / {each(OTHER, 'a,{},{},{}')} / {each(BODY, 'b,{},{},{}')} / Total,,132,"
    assert list(bd.read_censuses(file(text + "131"), by="id")) == ["a", "b"]
    with pytest.raises(InputError, match="row 10: this total is not the sum"):
        bd.read_censuses(file(text + "999"), by="id")


def test_a_total_of_places_that_differs_is_noted(file):
    with pytest.warns(InputNote, match="'Total' has 40 people, but the others add up to 30"):
        bd.read_censuses(file(f"area,{ACROSS} / Total,10,10,10,10 / a,1,2,3,4 / b,8,6,4,2"), by="area")


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        (f"Population (thousands) / {WIDE}", 1000),
        (f"Population en milliers / {WIDE}", 1000),
        (f"Población (en miles) / {WIDE}", 1000),
        (f"age,female ('000),male ('000) / {BODY}", 1000),
        (f"Age,Population (in thousands), / ,F,M / {BODY}", 1000),
        (f"{WIDE} / Note: figures in thousands", 1000),
        (f"Population in millions / {WIDE}", 10**6),
        (f"unit,age,f,m / {each(BODY, 'Thousands,{},{},{}')}", 1000),
        (f"{WIDE} / Note: excludes 2.3 million servicemen and 40 thousand nomads", 1),
        *(
            (f"{title} / {WIDE}", 1000)
            for title in [
                "Unit: thousand",
                "Thousand persons",
                "Figures in 000",
                "Unidades: Miles Personas",
                "Unité : millier",
                "Em mil habitantes",
                "In thousands; rounded to the nearest hundred",
                "Población en miles por sexo",
                "Rounded figures in thousands",
            ]
        ),
        (f"age,female,male / ,Numbers in thousands, / {BODY}", 1000),
        (f"age,female_000,male_000 / {BODY}", 1000),
        (f"UNIT_MULT,age,f,m / {each(BODY, '3,{},{},{}')}", 1000),
        (f"{WIDE} / Note: Thousands of refugees were not enumerated", 1),
        (f"{WIDE} / Note: see Table 4 for projections (in thousands)", 1),
        (f"{WIDE} / Note: Figures are in thousands and may not add to totals.", 1000),
        (f"Population in hundreds / {WIDE}", 100),
        (f'"Towns of 5,000 inhabitants and over, Miles, Queensland" / {WIDE}', 1),
        (f"Rounded to thousands / {WIDE}", 1),
        (f"Census of 2000 / {WIDE}", 1),
        (f"Thousand Islands, 5 square miles / {WIDE}", 1),
    ],
)
def test_units(file, text, scale):
    assert_census(bd.read_census(file(text)), scale)


def test_thousands_keep_every_digit(file):
    census = bd.read_census(file("age,population (thousands) / 0,1.005 / 5,1234.567"))
    assert census.counts.tolist() == [[1005, 1234567]]


@pytest.mark.parametrize(
    ("title", "sex"),
    [
        ("Female population by age", "female"),
        ("Población masculina", "male"),
        ("Population, males and females", "both"),
        ("Isle of Man", "both"),
    ],
)
def test_a_title_may_name_the_sex(file, title, sex):
    assert bd.read_census(file(f"{title} / age,count / {FEMALES}")).sexes == (sex,)


def test_single_ages_and_groups_are_counted_once(file):
    singles = " / ".join(f"{age},{age + 1}" for age in range(10))
    for rows in (
        f"0-4,15 / {singles} / 5-9,40 / 10+,7",
        f"{singles} / 10+,7 / 0-4,15 / 5-9,40 / 0-9,55 / 10+,7",
    ):
        assert bd.read_census(file(f"age,n / {rows}")).counts.tolist() == [[*range(1, 11), 7]]
    with pytest.warns(InputNote, match="in row 3, were checked and not added in"):
        assert bd.read_census(file("age,n / 0-4,15 / Under 1,1 / 5+,7")).total == 22


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"edad,M / {FEMALES}", "row 2: 'M' may be male"),
        (f"sex,age,n / {each(FEMALES, 'F,{0},{1} / M,{0},{1} / H,{0},{1}')}", "row 3: 'M' may be male"),
        (f"Deaths by age and sex / {WIDE}", "row 2: .*holds deaths, not a census"),
        (f"Population and Housing Census / Défunts: décès / {WIDE}", "row 3: .*holds deaths"),
        (f"age,deaths,female,male / {each(BODY, '{},9,{},{}')}", "row 1: .*holds deaths"),
        (f"age,male deaths,female deaths,total / {each(BODY, '{},{},{},9')}", "row 1: .*holds deaths"),
        ("Población (en miles) / edad\tn / 0\t88.015 / 5\t72.590", "row 3: '88.015' may have decimals"),
        (f"age,deaths / {FEMALES}", "row 1: .*It holds deaths"),
        (f"age,weight / {FEMALES}", "row 1: .*--where column=weight"),
        (f"age,female (%),male (%) / {BODY}", "row 1: there is no column 'population'"),
        (f"{WIDE} / age,male,female / {OTHER}", "row 6: a second table starts here"),
        (f"{WIDE} / Nomads,3,4", "row 6: the age 'Nomads' is not understood"),
        (f"{WIDE} / ,120,100", "row 6: the age is blank"),
        (f"{WIDE} / 0-14,99,72", "row 6: ages 0-14 overlap 0-4 in row 2, and are 99 where .* 71"),
        (f"{WIDE} / 5-9,24,22", "row 6: age 5-9 is also in row 3"),
        (f"{WIDE} / 0,99,9", "row 2: ages 0-4 overlap 0 in row 6"),
        (f"{WIDE} / 3-12,9,9", "row 2: ages 0-4 overlap 3-12 in row 6"),
        (WIDE.replace("24", "-"), "row 3: a dash may be none or not known"),
        (WIDE.replace("24", "..."), "row 3: female is '...', not a number"),
        (WIDE.replace(",50,44", ",,"), "row 5: female is blank"),
        (WIDE.replace(",50,44", ""), "row 5: female is blank"),
        (f"sex,{ACROSS},Total / f,30,24,17,50,150", "row 2: the total is 150, but the ages of females add up to 121"),
        (f"sex,{ACROSS} / f,30,x,17,50", "row 2: 5-9 is 'x', not a number"),
        ("sex,0-4,5-9,15-19,20+ / f,30,24,17,50", "row 2: age 10-14 is missing"),
        (LAYOUTS["urban and rural"].replace("0-4,10", "0-4,19"), "row 3: the total is 30, but urban and rural add up to 39"),
        (f"Age,Population / Females,500 / {FEMALES} / Males,116 / {MALES}", "row 2: the total is 500"),
        (f"age,f (thousands),m (millions) / {BODY}", "row 1: the table is in .* and in "),
        (f"Ministry of Women / age,count / {FEMALES}", "row 2: by 'Ministry of Women', the table may be of females"),
        (f"Leeftijd,M,V / {BODY}", "row 2: 'M' may be male"),
        ("age,n / " + " / ".join(f"{code},9" for code in range(18)), "row 19: the last age is 17, so .* codes"),
        ("age,f,m / 0-4,40.5,41.2 / 5+,59.5,58.8", "row 2: these add up to 100"),
        (",Population / Total,2050 / 0-4,1000 / 5+,1000", "row 2: the total is 2,050"),
        ("age\tn / " + " / ".join(f"{10 * at}\t88.015" for at in range(7)) + " / 70\t72.59", "row 9: '72.59' has decimals"),
        (f"North (thousands) / {WIDE} / South / {WIDE}", "row 2: the unit in .* may be for one table"),
        (f"20-24,5,6 / {WIDE}", "row 1: these look like data"),
    ],
)  # fmt: skip
def test_doubtful_tables_are_refused(file, text, message):
    with pytest.raises(InputError, match=rf"^in\.csv, {message}"):
        bd.read_census(file(text))


def test_a_dash_is_none_where_a_total_confirms_it(file):
    with pytest.warns(InputNote, match="a dash was read as none, in row 3"):
        assert bd.read_census(file("age,n / 0,5 / 5,- / 10,4 / total,9")).counts.tolist() == [[5, 0, 4]]


def test_frames_as_pandas_makes_them():
    long = pd.DataFrame(COUNTS, ["female", "male"], ACROSS.split(",")).rename_axis(index="sex", columns="age")
    assert_census(bd.read_census(long))
    assert_census(bd.read_census(long.T.rename_axis(index=None)))
    assert_census(bd.read_census(long.stack()))
    assert_census(bd.read_census(pd.concat({"Population": long.T, "Per cent": long.T / 2}, axis=1)))
    assert_census(bd.read_census(long.T.reset_index().melt("age", var_name="variable")))


@pytest.mark.parametrize("header", ["Age,Female,Male", ",Female,Male", "Group,F,M"])
def test_totals_that_look_like_years(file, header):
    census = bd.read_census(file(f"{header} / Total,1987,2003 / 0-4,900,1000 / 5-9,87,3 / 10+,1000,1000"))
    assert (census.date, census.total) == (None, 3990)


def test_a_third_sex_is_checked_in_the_total_and_spread(file):
    with pytest.warns(InputNote, match="12 people of other or unknown sex"):
        census = bd.read_census(file("age,female,male,intersex,total / 0-4,30,10,4,44 / 5+,50,50,8,108"))
    assert census.counts.tolist() == [[33, 54], [11, 54]]


def test_a_year_among_the_titles_is_told_and_not_taken(file):
    with pytest.warns(InputNote, match="If it is 2010, give --date 2010"):
        assert bd.read_census(file(f"Census 2010 / {WIDE}")).date is None
    with pytest.warns(InputNote, match="the date given, 2020, is not that of 'Census 2010'"):
        bd.read_census("in.csv", date=2020)


def test_a_choice_that_does_not_apply_is_not_ignored(file):
    name = file(f"Nigeria: population / {WIDE}")
    assert_census(bd.read_census(name, place="Nigeria"))
    for choice in ({"place": "Niger"}, {"where": {"column": "Rural"}}):
        with pytest.raises(InputError, match="there is no column"):
            bd.read_census(name, **choice)


def test_thousands_that_were_taken_for_decimals():
    rows = pd.DataFrame({"age": range(0, 70, 10), "n": [2.091, 1.87, 1.533, 1.204, 987, 654, 321]})
    with pytest.raises(InputError, match=r"row 2: 2\.091 beside 987 in row 6"):
        bd.read_census(rows)
    assert bd.read_census(rows, decimal="point").counts[0, 0] == 2.091


def test_a_place_named_like_a_footnote_is_kept(file):
    assert list(
        bd.read_censuses(file(f"id,{ACROSS},notes / Fonte Boa,1,2,3,4, / Fuente,1,2,3,4,"), by="id")
    ) == ["Fonte Boa", "Fuente"]


@pytest.mark.parametrize("name", ["Nairobi City", "Ward 1", "Isla Mujeres", "Man", "Malé", "1801", "D2010"])
def test_no_column_of_places_is_lost(file, name):
    text = f"age,Kwale,{name},Kisumu,Lamu / {each(BODY, '{0},{1},{2},{1},{2}')}"
    found = bd.read_censuses(file(text), by="column")
    assert list(found) == ["Kwale", name, "Kisumu", "Lamu"]
    assert (found[name].sexes, found[name].counts.tolist()) == (("both",), COUNTS[1:])


def test_a_spreadsheets_subtotals(file):
    text = f"EA,age,f,m / 1,{each(OTHER, ',{},{},{}')[1:]} / 1 Total,,11,15 / 2,{each(BODY, ',{},{},{}')[1:]} / 2 Total,,121,116 / Grand Total,,132,131"
    found = bd.read_censuses(file(text), by="EA")
    assert list(found) == ["1", "2"]
    assert_census(found["2"])


def test_a_place_ends_the_headings_of_the_last(file):
    name = file(f"age,f,m / North / Urban / {OTHER} / Rural / {OTHER} / South / {BODY} / East / {OTHER}")
    assert_census(bd.read_census(name, place="South"))
    with pytest.raises(InputError, match="has no 'South'"):
        bd.read_census(name, place="South", where={"residence": "Rural"})


def test_a_unit_that_is_mentioned_and_not_applied_is_noted(file):
    with pytest.warns(InputNote, match="read as written. If 'Note: see"):
        bd.read_census(file(f"{WIDE} / Note: see Table 4 (in thousands)"))


def test_a_row_without_an_age(file):
    assert_census(
        bd.read_census(
            file(f"sex,age,n / {each(FEMALES, 'f,{},{}')} / f,,121 / {each(MALES, 'm,{},{}')} / m,,116")
        )
    )
    with pytest.warns(InputNote, match="5 people of unknown age"):
        assert bd.read_census(file("age,n / 0-4,40 / 5+,60 / NA,5")).counts.tolist() == [[42, 63]]
    # Among first ages, it may be the oldest group, whose label was lost.
    with pytest.raises(InputError, match="row 4: the age is blank"):
        bd.read_census(file("age,n / 0,40 / 5,60 / ,5"))
