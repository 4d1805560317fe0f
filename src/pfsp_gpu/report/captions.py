"""Short texts by the thousand. Lengths are in points."""

from functools import lru_cache
from typing import NamedTuple

from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, ScaledTranslation

from pfsp_gpu.report.canvas import INK

_BASELINE = 0.35  # how far below the middle of a line it lies, as a share of the font's size


class Caption(NamedTuple):
    x: float
    y: float
    text: str
    size: float
    colour: str
    angle: float


class Captions(Artist):
    """Lines of text, placed rightward and downward from the lower left corner of some axes.

    They go straight to the renderer: Matplotlib's own `Text` takes four times as long.
    """

    axes: Axes
    zorder = 4

    def __init__(self, axes: Axes) -> None:
        super().__init__()
        self.labels: list[Caption] = []
        self._font = FontProperties()
        points = Affine2D().scale(1 / 72, -1 / 72) + axes.figure.dpi_scale_trans
        corner = ScaledTranslation(0, 0, axes.transAxes)  # type: ignore[arg-type]
        self.set_transform(points + corner)
        self._page = axes.figure.bbox
        axes.add_artist(self).set_clip_on(False)

    def add_shapes(self, shapes: Artist) -> None:
        """Shapes in the same coordinates as the text."""
        self.axes.add_artist(shapes).set(transform=self.get_transform(), clip_on=False)

    def add(self, x: float, y: float, text: str, size: float, colour: str = INK) -> None:
        """Text that starts at x, with its middle at the height y."""
        self.labels.append(Caption(x, y + _BASELINE * size, text, size, colour, 0))

    def add_upright(self, x: float, y: float, text: str, size: float, colour: str = INK) -> None:
        """Text that is read upward from y, with its middle at x."""
        self.labels.append(Caption(x + _BASELINE * size, y, text, size, colour, 90))

    def get_window_extent(self, renderer: RendererBase | None = None) -> Bbox:
        """The whole page, so that saving with a tight box cuts nothing off."""
        return self._page.frozen()

    def draw(self, renderer: RendererBase) -> None:
        _, height = renderer.get_canvas_width_height()
        pen, transform = renderer.new_gc(), self.get_transform()
        for label in self.labels:
            x, y = transform.transform((label.x, label.y))
            pen.set_foreground(label.colour)
            font = self._font.copy()
            font.set_size(label.size)
            y = height - y if renderer.flipy() else y
            renderer.draw_text(pen, x, y, label.text, font, label.angle)
        pen.restore()


def text_width(text: str, size: float) -> float:
    """In the fonts of the current `chart_style`."""
    families = tuple(rcParams["font.family"])
    if text.isascii():  # letter by letter, as laying out a thousand names is slow
        return size * sum(_advance(letter, families) for letter in text)
    return size * _unit_width(text, families)


def _advance(letter: str, families: tuple[str, ...]) -> float:
    """The room that a letter takes between others."""
    return _unit_width(f"|{letter}|", families) - _unit_width("||", families)


@lru_cache(maxsize=4096)
def _unit_width(text: str, families: tuple[str, ...]) -> float:
    font = FontProperties(family=list(families), size=1)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])
