"""What all plots are made of. Dark and light bands, and thick and thin bars, are 80% and 95% intervals."""

import base64
import warnings
from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (4.6, 3.6)
# Told apart by those who are colour-blind, and in grey print.
COLOURS = {"female": "#c2571a", "male": "#14578f", "both": "#1f6f66"}
GREY = "#c8ccd0"


def or_new(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    if ax is None:
        import matplotlib.pyplot as plt  # slow to import

        ax = plt.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def people(value: float, _: object = None) -> str:
    size = abs(value)
    return f"{size / 1e6:g}M" if size >= 1e6 else f"{size / 1e3:g}k" if size >= 1e4 else f"{size:,g}"


def bands(ax: "Axes", x: Any, limits: Mapping[str, Any], colour: str, label: str, **style: Any) -> None:
    for level, alpha in ((95, 0.15), (80, 0.25)):
        ax.fill_between(x, limits[f"lower{level}"], limits[f"upper{level}"], color=colour, alpha=alpha, lw=0)
    ax.plot(x, limits["estimate"], color=colour, lw=1.5, label=label, **style)


def whiskers(
    ax: "Axes",
    at: Any,
    limits: Mapping[str, Any],
    colour: str,
    label: str,
    size: float = 4,
    upright: bool = False,
) -> None:
    for level, width in ((95, 0.25 * size), (80, 0.65 * size)):
        (ax.vlines if upright else ax.hlines)(
            at, limits[f"lower{level}"], limits[f"upper{level}"], colour, lw=width, zorder=3
        )
    style: dict[str, Any] = {"color": colour, "markerfacecolor": "white", "markersize": size, "zorder": 4}
    ax.plot(*((at, limits["estimate"]) if upright else (limits["estimate"], at)), "o", label=label, **style)


def legend_above(ax: "Axes", columns: int = 3, size: str | float = "small") -> None:
    """For a plot that leaves no corner free."""
    spacing: dict[str, Any] = {"columnspacing": 0.7, "handletextpad": 0.3, "handlelength": 1.1}
    ax.legend(
        loc="lower center", bbox_to_anchor=(0.46, 1), ncols=columns, frameon=False, fontsize=size, **spacing
    )


def as_pyramid(ax: "Axes", labels: Sequence[str], every: int = 1, mirrored: bool = True) -> None:
    """Axes and legend, for bars of people at the heights 0, 1, 2, ..."""
    if mirrored:
        widest = max(map(abs, ax.get_xlim()))
        ax.set_xlim(-widest, widest)
        ax.axvline(0, color="white", lw=1.5)
    ax.set_yticks(range(0, len(labels), every), labels[::every], fontsize="small")
    ax.xaxis.set_major_formatter(people)
    ax.locator_params(axis="x", nbins=6)
    ax.set(xlabel="People", ylabel="Age")
    legend_above(ax)


def picture(draw: Callable[..., object], size: tuple[float, float] = SIZE) -> str:
    """A plot as the address of an image that holds it."""
    from matplotlib import style
    from matplotlib.figure import Figure

    svg = BytesIO()
    # The same page, whatever the user's own style.
    with (
        style.context(["default", {"svg.hashsalt": "bayesdemog", "svg.fonttype": "none"}]),
        warnings.catch_warnings(),
    ):
        # The browser draws the letters, and has fonts for scripts that Matplotlib lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(size, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
