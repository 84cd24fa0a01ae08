"""Save the app, with its plan for the example of a school, as docs/screenshot.svg."""

import asyncio
import html
import re
from pathlib import Path

from tui.app.app import FadeoutApp

_TEXT = re.compile(
    r'<text (class="[^"]*") x="([\d.]+)" (y="[\d.]+") textLength="([\d.]+)"[^>]*>([^<]*)</text>'
)


def on_the_grid(match: re.Match[str]) -> str:
    """Place each word and symbol on its own, since a reader's Braille may be of any width."""
    style, left, row, length, text = match.groups()
    characters = html.unescape(text)
    width = float(length) / len(characters)
    return "".join(
        f'<text {style} x="{float(left) + word.start() * width:.1f}" {row}>'
        f"{html.escape(word[0])}</text>"
        for word in re.finditer(r"[!-~]+|\S", characters)
    )


async def main() -> None:
    app = FadeoutApp()
    async with app.run_test(size=(140, 44)) as pilot:
        # It runs twice, so that the time shown is without any compiling.
        for keys in ("down", "down", "down", "enter"), ("r",):
            await pilot.press(*keys)
            while app.tab.shown is None:
                await pilot.pause(0.2)
        await pilot.pause(0.3)
        picture = re.sub(r"@font-face \{.*?\}", "", app.export_screenshot(), flags=re.DOTALL)
    Path(__file__).with_suffix(".svg").write_text(_TEXT.sub(on_the_grid, picture), encoding="utf-8")


if __name__ == "__main__":
    asyncio.run(main())
