"""The applications of stable theory."""

from bayesdemog.core import Population, stable

FIVES = range(0, 85, 5)


def people(d):
    return Population(d.near([1000 * 0.9**group for group in range(17)]), FIVES)


def career(d):
    return {"entry": d.between(15, 25), "retirement": d.between(55, 70)}


def whole_career(d):
    return {name: 5 * (age // 5) for name, age in career(d).items()}


def sex_ratios(d):
    given = d.table(), d.table("male"), d.growth()
    boys = d.between(1.02, 1.08)
    return [stable.sex_ratio(*given, ages=ages, at_birth=boys) for ages in (None, (62, None))]


def momenta(d):
    given = d.between(0.03, 0.05), d.between(40, 70), d.between(1.5, 3)
    full = stable.stable_momentum(*given, growth=d.between(0.02, 0.03), mean_age=d.between(26, 30))
    return full, stable.stable_momentum(*given)


CASES = {
    "stable.age_share": lambda d: stable.age_share(d.table(), d.growth(), (18, 62)),
    "stable.cut_for_growth": lambda d: stable.cut_for_growth(
        *d.rates(), d.growth(), from_age=d.between(10, 35)
    ),
    "stable.daughters_to_come": lambda d: stable.daughters_to_come(*d.rates(), d.growth()),
    "stable.grade_shares": lambda d: stable.grade_shares(
        d.near([6, 10, 14]), d.growth(), attrition=d.near([0.1, 0.03, 0.01])
    ),
    "stable.gross_reproduction_rate": lambda d: stable.gross_reproduction_rate(*d.rates()),
    "stable.group_reproductive_value": lambda d: stable.group_reproductive_value(*d.rates()),
    "stable.hierarchy_levels": lambda d: stable.hierarchy_levels(d.between(10, 1e5), d.between(2, 8)),
    "stable.intrinsic_rate_from_ages": lambda d: stable.intrinsic_rate_from_ages(
        d.near([20, 27, 35]), d.near([0.5, 0.7, 0.3])
    ),
    "stable.intrinsic_rate_from_cumulants": lambda d: stable.intrinsic_rate_from_cumulants(
        d.between(0.6, 3), d.near([28, 40, 120, -120])
    ),
    "stable.lasting_effect": lambda d: stable.lasting_effect(people(d), *d.rates()),
    "stable.maternity_cumulants": lambda d: stable.maternity_cumulants(*d.rates(), d.growth(), order=5),
    "stable.observed_promotion_age": lambda d: stable.observed_promotion_age(
        people(d), d.between(0.2, 2), **whole_career(d)
    ),
    "stable.pension_cost": lambda d: stable.pension_cost(people(d), **whole_career(d)),
    "stable.pension_premium": lambda d: stable.pension_premium(d.table(), d.growth(), **career(d)),
    "stable.promotion_age": lambda d: stable.promotion_age(
        d.table(), d.growth(), d.between(0.2, 2), **career(d)
    ),
    "stable.sex_ratio": sex_ratios,
    "stable.stable_momentum": momenta,
    "stable.swap_decomposition": lambda d: stable.swap_decomposition(
        stable.intrinsic_rate, d.rates(), d.rates()
    ),
    "stable.teacher_demand": lambda d: stable.teacher_demand(
        d.near([100, 120, 150, 140]),
        teachers_per_student=d.near([0.05, 0.2]),
        progression=d.between(0.1, 0.2),
        attrition=d.near([0.1, 0.15]),
        graduates=d.between(10, 20),
    ),
}
