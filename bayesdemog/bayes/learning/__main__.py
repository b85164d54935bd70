"""The command that learns the priors."""

import argparse
import sys

from ...core import InputError
from . import learn_priors


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m bayesdemog.bayes.learning",
        description="Learn the priors from World Population Prospects and raw censuses.",
    )
    parser.add_argument("data", help="a folder with the files that docs/model.md lists")
    parser.add_argument("out", help="the .npz file to write")
    parser.add_argument(
        "--without",
        type=int,
        nargs="+",
        default=(),
        metavar="CODE",
        help="UN M49 codes of countries to leave out",
    )
    arguments = parser.parse_args()
    try:
        learn_priors(arguments.data, without=arguments.without).save(arguments.out)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
