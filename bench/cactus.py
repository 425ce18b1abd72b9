"""The cactus plot: how many files each solver answers within a given time for each."""

import importlib
from pathlib import Path
from typing import Any

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
DASHES = ["-", "--", "-.", ":"]


def draw(times: dict[str, list[float]], files: int, timeout: float, path: Path) -> None:
    """Plots each solver's milliseconds on the files that it solved."""
    # Only the plot needs matplotlib.
    matplotlib: Any = importlib.import_module("matplotlib")
    figures: Any = importlib.import_module("matplotlib.figure")
    style = {"svg.hashsalt": "cactus", "svg.fonttype": "none", "text.parse_math": False}
    with matplotlib.rc_context(style):
        figure = figures.Figure(figsize=(8, 4.5), layout="constrained")
        axes = figure.subplots()
        for index, (solver, solved) in enumerate(times.items()):
            axes.plot(
                range(1, len(solved) + 1),
                sorted(solved),
                color=COLOURS[index % len(COLOURS)],
                linestyle=DASHES[index % len(DASHES)],
                marker="o",
                markersize=4,
                markevery=[len(solved) - 1] if solved else [],
                label=f"{solver} ({len(solved):,})",
            )
        limit = 1000 * timeout
        fastest = min((time for solved in times.values() for time in solved), default=limit / 10)
        axes.set_yscale("log")
        axes.set(xlim=(0, 1.02 * files), ylim=(max(fastest, 0.01) / 1.5, 1.2 * limit))
        axes.set(xlabel=f"files solved, of {files:,}", ylabel="time for one file")
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.set_major_formatter(duration)
        axes.yaxis.set_minor_formatter("")
        axes.grid(color="#e0e0e0")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(loc="upper left", title=f"solved within {timeout:g} s", alignment="left")
        figure.savefig(path, format="svg", metadata={"Date": None, "Creator": None})


def duration(milliseconds: float, _position: int) -> str:
    return f"{milliseconds:g} ms" if milliseconds < 1000 else f"{milliseconds / 1000:g} s"
