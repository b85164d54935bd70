"""What is needed to repeat a run."""

import hashlib
import platform
import textwrap
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from ..bayes import Fit
from ..core._arrays import Floats
from ._prose import changed_priors


def versions(nuts: bool) -> str:
    names = ("numpy", "scipy", *(("pymc", "nutpie") if nuts else ()))
    return ", ".join([f"Python {platform.python_version()}", *(f"{n} {metadata.version(n)}" for n in names)])


def checksum(path: Path) -> str:
    if not path.is_file():
        return "not a file that can be read twice"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _listed(name: str, values: Iterable[float] | Floats) -> str:
    figures = ", ".join(repr(float(value)).removesuffix(".0") for value in values)
    return textwrap.fill(
        f"{name}=[{figures}],", 88, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False
    )


def script(fit: Fit) -> str:
    """Python that makes the same fit, with every input written out."""
    census, options = fit.census, []
    lines = ["import bayesdemog as bd", "", "census = bd.Census(", _listed("ages", census.ages.starts)]
    lines += [*(_listed(sex, census[sex].counts) for sex in census.sexes), f"    date={census.date!r},", ")"]
    if fit.child_mortality:
        lines += ["child_mortality = [", *(f"    bd.{one!r}," for one in fit.child_mortality), "]"]
        options.append("child_mortality=child_mortality")
    if evidence := fit.life_table_evidence:
        for sex, table in evidence.tables.items():
            columns = map(_listed, ("ages", "qx", "ax"), (table.ages.starts, table.qx, table.ax))
            lines += [f"{sex} = bd.LifeTable(", *columns, f"    sex={table.sex!r},", ")"]
        tables = ", ".join(f"{sex!r}: {sex}" for sex in evidence.tables)
        options.append(f"life_table=bd.LifeTableEvidence({{{tables}}}, log_sd={evidence.log_sd!r})")
    priors = [f"{name}={value!r}" for name, value in changed_priors(fit.priors).items()]
    if fit.priors.learned:
        lines.append("learned = bd.LearnedPriors.load('priors.npz')  # the file that this run was given")
        priors.append("learned=learned")
    if priors:
        options.append(f"priors=bd.Priors({', '.join(priors)})")
    draws = len(fit.draws["tfr"])
    options.append(
        f"model={fit.model!r}, sampler={fit.diagnostics.sampler!r}, draws={draws}, seed={fit.seed}"
    )
    return "\n".join(
        [*lines, "fit = bd.estimate(", "    census,", *(f"    {option}," for option in options), ")"]
    )
