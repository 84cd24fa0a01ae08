"""Save the app's first screen as docs/screenshot.svg."""

import asyncio
import re
from pathlib import Path

from tui.app.app import FadeoutApp
from tui.app.presets import PRESETS


async def main() -> None:
    app = FadeoutApp(PRESETS[0].settings)
    async with app.run_test(size=(140, 40)) as pilot:
        while app.tab.shown is None:
            await pilot.pause(0.1)
        await pilot.pause(0.3)
        picture = re.sub(r"@font-face \{.*?\}", "", app.export_screenshot(), flags=re.DOTALL)
    Path(__file__).with_suffix(".svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    asyncio.run(main())
