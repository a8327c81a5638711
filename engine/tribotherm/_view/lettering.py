"""The legend and captions, as images. VTK's own text would read a user's name as mathematics."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .colouring import STATES, Colouring

INKS = {False: (43, 48, 58), True: (228, 230, 235)}
PAPERS = {False: (255, 255, 255, 190), True: (32, 35, 42, 190)}


def letter_size(picture_height: int) -> int:
    return max(12, round(picture_height / 46))


@lru_cache(maxsize=8)
def legend(colouring: Colouring, letter: int, most_height: int, dark: bool) -> Image.Image:
    font, line = _font(letter), round(1.3 * letter)
    name, _, unit = colouring.title.partition(" (")
    titles = [*name.rsplit(" ", 1), *[f"({unit}"] * bool(unit)]
    if colouring.peak is not None:
        digits = 2 - np.floor(np.log10(colouring.peak - colouring.low)).astype(int)
        titles.append(f"peak {round(colouring.peak, int(digits)):.8g}")
    marks = _marks(colouring)
    widths = [*map(font.getlength, titles), *(font.getlength(text) + 1.8 * letter for _, text in marks)]
    top = letter + line * len(titles) + letter // 2
    length = max(3 * letter, min(letter * (6 if colouring.discrete else 19), most_height - top - letter))
    image, pen = _card(round(max(widths) + 1.4 * letter), top + length + letter, letter, dark)
    left = round(0.7 * letter)
    for row, title in enumerate(titles):
        pen.text((left, 0.6 * letter + row * line), title, INKS[dark], font)
    bar = Image.fromarray(colouring.ramp()[::-1, None].copy())
    image.paste(bar.resize((round(1.2 * letter), length), Image.Resampling.NEAREST), (left, top))
    for shade, text in marks:
        height = top + (1 - shade) * (length - 1)
        pen.line([(left + 1.2 * letter, height), (left + 1.5 * letter, height)], INKS[dark])
        pen.text((left + 1.8 * letter, height), text, INKS[dark], font, anchor="lm")
    return image


@lru_cache(maxsize=8)
def caption(text: str, letter: int, dark: bool) -> Image.Image:
    font, text = _font(letter), " ".join(text[:120].split())
    image, pen = _card(round(font.getlength(text) + 1.4 * letter), 2 * letter, letter, dark)
    pen.text((0.7 * letter, letter), text, INKS[dark], font, anchor="lm")
    return image


@lru_cache(maxsize=2)
def colour_key(entries: tuple[tuple[str, tuple[float, ...]], ...], letter: int, dark: bool) -> Image.Image:
    font, line = _font(letter), round(1.5 * letter)
    width = round(max(font.getlength(title) for title, _ in entries) + 2.8 * letter)
    image, pen = _card(width, line * len(entries) + letter // 2, letter, dark)
    for row, (title, colour) in enumerate(entries):
        middle = (row + 0.5) * line + letter / 4
        swatch = 0.7 * letter, middle - 0.4 * letter, 1.5 * letter, middle + 0.4 * letter
        pen.rectangle(swatch, tuple(round(255 * part) for part in colour))
        pen.text((2 * letter, middle), title, INKS[dark], font, anchor="lm")
    return image


def _marks(colouring: Colouring) -> list[tuple[float, str]]:
    from matplotlib.ticker import MaxNLocator

    if colouring.discrete:
        return [((index + 0.5) / 3, state) for index, state in enumerate(STATES)]
    ticks = np.array(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(colouring.low, colouring.high))
    largest, step = np.abs(ticks).max(), ticks[1] - ticks[0]
    digits = int(np.clip(np.floor(np.log10(largest)) - np.floor(np.log10(step) + 1e-6) + 1, 1, 12))

    def written(tick: float) -> str:
        if abs(tick) < step / 2:
            return "0"
        if 1e-3 <= largest < 1e6:
            return f"{float(f'{tick:.{digits}g}'):.12g}"
        mantissa, power = f"{tick:.{digits - 1}e}".split("e")
        return f"{float(mantissa):.12g}e{int(power)}"

    pairs = zip(colouring.shades(ticks).tolist(), ticks.tolist(), strict=True)
    return [(shade, written(tick)) for shade, tick in pairs if -1e-3 <= shade <= 1 + 1e-3]


def _card(width: int, height: int, letter: int, dark: bool) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    image = Image.new("RGBA", (width, height), (*PAPERS[dark][:3], 0))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((0, 0, width - 1, height - 1), letter // 2, PAPERS[dark])
    return image, pen


@lru_cache(maxsize=4)
def _font(size: int) -> Any:
    import matplotlib

    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), size)
