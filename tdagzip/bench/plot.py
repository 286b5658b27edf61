"""Draws size against speed. Needs matplotlib, which the `plot` extra installs."""

import io
from itertools import cycle

from matplotlib import font_manager, style, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tdagzip.bench.contenders import FAMILIES, OURS
from tdagzip.bench.measure import Entry, Result

TITLE_LENGTH = 70
# A family looks the same in every plot. Ours are filled, and the others hollow.
_MARKERS = dict(zip(FAMILIES, cycle("osD^vPXph<>*"), strict=False))
_COLOURS = {name: f"C{place}" for place, name in enumerate(FAMILIES)}


def draw(entry: Entry, image_format: str) -> bytes:
    """Return an image with a panel for compression and one for decompression."""
    # The user's own matplotlibrc might send the title through TeX.
    with style.context(["default", {"text.parse_math": False}]):
        figure = Figure(figsize=(11, 5.5), dpi=130, layout="constrained")
        figure.suptitle(f"{_drawable(entry.label)}: {entry.size:,} bytes")
        left, right = figure.subplots(1, 2, sharey=True)
        _panel(left, "Compression", [(one.compress_speed, one) for one in entry.results])
        _panel(right, "Decompression", [(one.decompress_speed, one) for one in entry.results])
        left.set_ylabel("Size, % of the original (lower is better)")
        figure.legend(*left.get_legend_handles_labels(), loc="outside right center", frameon=False)
        image = io.BytesIO()
        figure.savefig(image, format=image_format)
    return image.getvalue()


def _panel(axes: Axes, direction: str, points: list[tuple[float, Result]]) -> None:
    families: dict[str, list[tuple[float, Result]]] = {}
    for speed, result in points:
        families.setdefault(result.contender.family, []).append((speed, result))
    for family, own in families.items():
        axes.plot(
            [speed for speed, _ in own],
            [result.percent for _, result in own],
            label=family if len(own) > 1 else own[0][1].contender.name,
            color=_COLOURS[family],
            marker=_MARKERS[family],
            markersize=8,
            fillstyle="full" if family in OURS else "none",
            linewidth=1 if len(own) > 1 else 0,
        )
        for speed, result in own if len(own) > 1 else []:
            axes.annotate(
                result.contender.setting,
                (speed, result.percent),
                xytext=(5, 5),
                textcoords="offset points",
                color=_COLOURS[family],
                fontsize=8,
            )
    axes.set_xscale("log")
    speeds = [speed for speed, _ in points]
    axes.set_xlim(min(speeds) / 2.5, max(speeds) * 2.5)  # Wide enough for two ticks, always.
    few_decades = max(speeds) / min(speeds) < 300
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if few_decades else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    axes.set_xlabel(f"{direction} speed, MB/s on one thread")
    axes.grid(alpha=0.3)


def _drawable(label: str) -> str:
    """Spell out what the font would draw as an empty box, and keep the end of a long path."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    text = "".join(char if font.get_char_index(ord(char)) else ascii(char)[1:-1] for char in label)
    return text if len(text) <= TITLE_LENGTH else "…" + text[1 - TITLE_LENGTH :]
