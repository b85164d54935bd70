"""Marriage and divorce."""

from bayesdemog.core import marriage

AGES = [12, 16, 20, 30, 45]


def coale(d):
    return {"origin": d.between(11, 17), "scale": d.between(0.5, 1.2)}


CASES = {
    "marriage.age_at_marriage": lambda d: marriage.age_at_marriage(
        AGES, d.near([4, 1.5, 1.5]), entry=d.between(15, 18), entry_sd=d.between(1, 2)
    ),
    "marriage.divorce_probability": lambda d: marriage.divorce_probability(
        d.between(0.1, 0.5), d.growth(), d.between(5, 12)
    ),
    "marriage.ever_married": lambda d: marriage.ever_married(AGES, **coale(d), ultimately=d.between(0.8, 1)),
    "marriage.first_marriage_risk": lambda d: marriage.first_marriage_risk(AGES, **coale(d)),
    "marriage.marriage_survival": lambda d: marriage.marriage_survival(
        d.near([0.03, 0.02, 0.002]),
        d.near([0.003, 0.01, 0.06]),
        d.near([0.01]),
        [0, 10, 35],
        growth=d.growth(),
    ),
    "marriage.two_sex_marriages": lambda d: marriage.two_sex_marriages(
        d.between(0, 500), d.between(0, 900), d.between(0, 0.01), scarce=d.between(0.2, 0.4)
    ),
    "marriage.unmatched_share": lambda d: marriage.unmatched_share(
        d.between(1, 50) // 1, male_share=d.between(0.3, 0.7)
    ),
}
