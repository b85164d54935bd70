"""Matrix models."""

import numpy as np

from bayesdemog.core import matrix

STAGES = [[0.3, 0.2, 0.1], [0.4, 0.3, 0.2], [0.1, 0.3, 0.4]]
PARAMETERS = [0.7, 0.8, 0.5, 0.6, 0.2]


def ages(d):
    return matrix.leslie_from_table(*d.rates())


def people(d):
    return d.near(1000 * 0.85 ** np.arange(21))


def cycle(d):
    return d.near(STAGES), d.near([[0, 0.5, 2], [0, 0, 0.3], [0, 0, 0]])


def stages(d):
    return sum(cycle(d))


def mixed(d):
    """Leslie matrices and others, reducible or not, in one batch."""
    return d.near(STAGES) * (d.between(np.zeros((3, 3)), 1) < [[0.5, 1, 0.5], [1, 0.3, 0.3], [0.3, 1, 0.5]])


def schedules(d):
    return d.near([1, 0.8, 0.5, 0.1, 0]), d.near([0, 2, 6, 3])


def staged(parameters):
    return matrix.stage_matrix([0, 0.1, 2], parameters[..., :3], parameters[..., 3:])


def momentum(d):
    rates = ages(d)
    return matrix.momentum(rates, people(d), fertility=matrix.split(rates)[1])


def of(names, *makers):
    """Each of the functions, on the arguments from each of `makers`."""

    def case(name):
        return lambda d: [getattr(matrix, name)(*make(d)) for make in makers]

    return {name: case(name) for name in names.split()}


EITHER = (lambda d: [ages(d)], lambda d: [mixed(d)])
SMALL = [0.05, 0.1, 0.2]
NAMED = {
    **of("growth_rate stable_structure reproductive_value sensitivities elasticities", *EITHER),
    **of("eigenvalues damping_ratio oscillation_period split", *EITHER),
    **of("is_irreducible is_primitive imprimitivity_index", *EITHER),
    **of("entropy backward_matrix", lambda d: [ages(d)]),
    **of("stable_equivalent keyfitz_distance cohen_distances", lambda d: [ages(d), people(d)]),
    **of("fundamental_matrix visits longevity", lambda d: [d.near(STAGES)]),
    **of("stocks lifetime_risk conditional_chain", lambda d: [d.near(STAGES), d.near(SMALL)]),
    **of("lifetime_offspring net_reproduction_rate generation_time reproductive_value_parts", cycle),
    **of("perturbation ltre_fixed", lambda d: [stages(d), stages(d)]),
    "leslie": lambda d: matrix.leslie(d.near([0, 1, 5]), d.near([0.3, 0.5])),
    "leslie_from_table": ages,
    "birth_flow": lambda d: matrix.birth_flow(*schedules(d), newborn=d.near(0.9)),
    "birth_pulse": lambda d: matrix.birth_pulse(*schedules(d), census=d.between(0, 1)),
    "stage_matrix": lambda d: staged(d.near(PARAMETERS)),
    "from_life_cycle": lambda d: matrix.from_life_cycle("ab", {("a", "b"): d.near(0.5), ("b", "a"): 3}),
    "project": lambda d: [
        matrix.project(ages(d), people(d), 4, entrants=people(d)),
        matrix.project(d.near([STAGES] * 2), SMALL, 2, varying=True),
        matrix.project(lambda _, now: STAGES / (1 + now[..., None]), d.near(SMALL), 3),
    ],
    "project_backward": lambda d: matrix.project_backward(
        rates := ages(d), matrix.stable_structure(rates), 2, roots=3
    ),
    "spectrum": lambda d: matrix.spectrum(ages(d), roots=3),
    "Spectrum.coefficients": lambda d: matrix.spectrum(stages(d)).coefficients(d.near(SMALL)),
    "convergence_time": lambda d: matrix.convergence_time(ages(d), d.near(20)),
    "momentum": momentum,
    "survivorship": lambda d: matrix.survivorship(d.near(STAGES), 5),
    "markov_chain": lambda d: matrix.markov_chain(d.near(STAGES), exits=d.near([SMALL])),
    "absorption": lambda d: matrix.absorption(d.near(STAGES), d.near([SMALL])),
    "first_passage": lambda d: matrix.first_passage(d.near(STAGES), [2]),
    "fertility_at_age": lambda d: matrix.fertility_at_age(*cycle(d), d.between(0, 9).round()),
    "age_within_stage": lambda d: matrix.age_within_stage(*cycle(d), 5),
    "delay_sensitivities": lambda d: matrix.delay_sensitivities(stages(d), mortality=d.near(0.1)),
    "parameter_sensitivities": lambda d: matrix.parameter_sensitivities(staged, d.near(PARAMETERS)),
    "ltre_random": lambda d: [
        matrix.ltre_random(d.near([STAGES] * 4)),
        matrix.ltre_random(d.near([PARAMETERS] * 4), build=staged),
        matrix.ltre_random(stages(d), covariance=d.near(np.eye(9))),
    ],
    "ltre_regression": lambda d: matrix.ltre_regression(d.near([STAGES] * 4), d.near([1, 2, 3, 4]), degree=2),
}
CASES = {f"matrix.{name}": case for name, case in NAMED.items()}
