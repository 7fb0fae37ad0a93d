"""Fonts for users' names, which may be in a script that matplotlib's own font lacks."""

from contextlib import suppress

from matplotlib import font_manager, rcParams

PLACEHOLDER_FONT = "Last Resort"  # it claims every character, and draws a box for each


def fonts_for(text: str) -> list[str]:
    """The usual font families, then installed ones for the characters that those lack."""
    families = list(rcParams["font.family"])
    missing = _lacking(
        font_manager.findfont(font_manager.FontProperties()), [c for c in dict.fromkeys(text) if not c.isspace()]
    )
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)):
        if not missing:
            break
        if font.style == "normal" and font.name not in families and not font.name.startswith(PLACEHOLDER_FONT):
            with suppress(OSError, RuntimeError):  # matplotlib's list may name a font that is gone or damaged
                still_missing = _lacking(font.fname, missing)
                if still_missing != missing:
                    families.append(font.name)
                    missing = still_missing
    return families


def _lacking(font_file: str, characters: list[str]) -> list[str]:
    font = font_manager.get_font(font_file)
    return [character for character in characters if not font.get_char_index(ord(character))]
