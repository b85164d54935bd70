import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import bayesdemog as bd

PLOTS = [bd.plot_pyramid, bd.plot_classical, bd.plot_life_table, bd.plot_births, bd.plot_fertility]


@pytest.fixture
def ax():
    return Figure().add_subplot()


def line(ax, label):
    (found,) = (line for line in ax.lines if line.get_label().startswith(label))
    return found.get_xdata(), found.get_ydata()


@pytest.mark.parametrize("plot", PLOTS)
def test_plots_take_and_return_axes(plot, fit, coarse_fit, ax):
    assert plot(coarse_fit, ax) is ax
    assert not plt.get_fignums()
    made = plot(fit)
    assert made is plt.gca()
    assert made.get_xlabel()
    plt.close("all")
    with pytest.raises(bd.InputError, match="Give the Fit"):
        plot(fit.census)


def test_the_pyramid_has_the_census_and_the_fit(fit, ax):
    bd.plot_pyramid(fit, ax)
    women = fit.census["female"].counts
    assert_allclose([bar.get_width() for bar in ax.patches], [*women[:16], women[16:].sum()])
    assert_allclose(line(ax, "Fitted males")[0], -np.median(fit.draws["population"][:, 1], axis=0))


def test_wide_groups_are_shown_for_five_years(coarse_fit, ax):
    counts = coarse_fit.census.counts[0]
    assert_allclose(
        [bar.get_width() for bar in bd.plot_pyramid(coarse_fit, ax).patches], [*counts[:-1] / 2, counts[-1]]
    )


def test_classical_estimates_stand_by_their_names(fit, ax):
    bd.plot_classical(fit, ax, quantity="birth_rate")
    rows = fit.classical().query("quantity == 'birth_rate'").set_index("method").estimate
    estimates, at = line(ax, "Classical")
    drawn = {ax.get_yticklabels()[row].get_text(): value for row, value in zip(at, estimates, strict=True)}
    assert drawn["Thompson"] == pytest.approx(1000 * rows["thompson"])


def test_life_table_bands(fit, ax):
    bd.plot_life_table(fit, ax, column="ex")
    ages, years = line(ax, "Males")
    assert (ages[0], years[0]) == (0, pytest.approx(np.median(fit.draws["e0_male"])))
    edge = ax.collections[0].get_paths()[0].vertices
    assert_allclose(np.unique(edge[edge[:, 0] == 0, 1]), np.quantile(fit.draws["e0_female"], [0.025, 0.975]))


def test_births_stand_at_the_middle_of_their_years(fit, ax):
    years, births = line(bd.plot_births(fit, ax), "Births")
    assert list(years[:2]) == [1963, 1958]
    assert_allclose(births, fit.summary("births").estimate)


def test_populations_are_ranked_under_their_own_names(fit, coarse_fit, ax):
    fits = {r"$\no$": fit, "b": coarse_fit}
    bd.plot_populations(fits, ax, quantity="tfr").figure.draw_without_rendering()
    medians = [np.median(fits[label.get_text()].draws["tfr"]) for label in ax.get_yticklabels()]
    assert_allclose(line(ax, "Posterior")[0], medians)
    assert medians[0] > medians[1]
    assert bd.plot_populations(dict.fromkeys(range(70), fit), Figure().add_subplot()).get_ylabel()
