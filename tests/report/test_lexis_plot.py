import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from bayesdemog.core import InputError
from bayesdemog.core.lexis import ExactAges, Surface
from bayesdemog.report import plot_lexis

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

AGES, TIMES = np.arange(0, 55, 5), np.arange(1900, 2001, 5)
# Births grow at 1% a year, and 2% of all die.
PEOPLE = 1000 * np.exp(0.01 * (TIMES[:, None] - 1900) - 0.03 * AGES)


def surface(people=PEOPLE, ages=AGES):
    return Surface(people, ages, TIMES, deaths=0.02 * PEOPLE)


def drawn(of, **options):
    ax = Figure().add_subplot()
    assert plot_lexis(of, ax, **options) is ax
    return ax, ax.collections[0]


@pytest.mark.parametrize(
    ("quantity", "expected", "unit"),
    [
        ("population", PEOPLE[:, :-1].T / 5, "per year of age"),
        ("growth", 1, "% a year"),
        ("age_intensity", 3, "% a year"),
        ("cohort_intensity", 2, "% a year"),
        ("death_rates", 0.02, "per person-year"),
    ],
)
def test_the_colours_are_the_quantity_in_the_unit_of_the_label(quantity, expected, unit):
    mesh = drawn(surface(), quantity=quantity)[1]
    assert_allclose(mesh.get_array(), expected)
    assert unit in mesh.colorbar.ax.get_ylabel()


def test_cells_and_cohorts_stand_at_their_times_and_ages():
    ax = plot_lexis(surface())
    assert ax is plt.gca()
    assert (ax.get_xlim(), ax.get_ylim()) == ((1897.5, 2002.5), (0, 50))
    (line,) = (line for line in ax.lines if line.get_label() == "_1900")
    assert line.get_xydata().tolist() == [[1900, 0], [1950, 50]]
    top = ax.child_axes[0]
    assert [float(text.get_text()) + 50 for text in top.get_xticklabels()] == list(top.get_xticks())
    plt.close("all")


def test_a_planted_error_is_drawn_in_its_cell_on_a_scale_centred_on_zero():
    people = PEOPLE.copy()
    people[10, 6] *= 1.1
    mesh = drawn(surface(people, ExactAges(AGES)), quantity="residual", limit=1)[1]
    cells = mesh.get_array()
    assert np.unravel_index(cells.argmax(), cells.shape) == (6, 10)
    assert cells.mask[:, 0].all()
    assert (mesh.norm.vmin, mesh.norm.vmax, mesh.colorbar.extend) == (-1, 1, "both")


def test_draws_are_shown_by_their_median_and_empty_cells_are_masked():
    people = PEOPLE * np.array([1, 2, 9])[:, None, None]
    assert_allclose(drawn(surface(people))[1].get_array(), 2 * PEOPLE[:, :-1].T / 5)
    people[:, 15, 9] = 0
    assert drawn(surface(people), quantity="gap")[1].get_array().mask[9, 15]


def test_bad_input():
    with pytest.raises(InputError, match=r"Give a lexis\.Surface"):
        plot_lexis(PEOPLE)
    with pytest.raises(InputError, match="must be one of"):
        plot_lexis(surface(), quantity="r")
    with pytest.raises(InputError, match="deaths"):
        plot_lexis(Surface(PEOPLE, AGES, TIMES), quantity="residual")
    with pytest.raises(InputError, match="No cell"):
        plot_lexis(Surface(PEOPLE, AGES, TIMES, deaths=0 * PEOPLE), quantity="death_rates")


def test_no_deaths_cannot_be_drawn_on_a_log_scale():
    surface = Surface(np.ones((2, 3)), [0, 5, 10], [1990, 2000], deaths=np.zeros((2, 3)))
    with pytest.raises(InputError, match="needs some deaths"):
        plot_lexis(surface, quantity="death_rates")
