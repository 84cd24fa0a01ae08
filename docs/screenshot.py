"""Save the app's Path tab, partway to extinction, as docs/screenshot.svg."""

import asyncio
import re
from pathlib import Path

from numeric.jobs.requests import ModelRequest
from tui.app.app import FadeoutApp


async def main() -> None:
    app = FadeoutApp(ModelRequest(network="lesmis", r0=4))
    async with app.run_test(size=(140, 46)) as pilot:
        while app.tab.shown is None:
            await pilot.pause(0.2)
        await pilot.press("r")  # again, so that the time shown is without any compiling
        while app.tab.shown is None:
            await pilot.pause(0.2)
        await pilot.press(*["right"] * 14)
        await pilot.pause(0.3)
        picture = re.sub(r"@font-face \{.*?\}", "", app.export_screenshot(), flags=re.DOTALL)
    Path(__file__).with_suffix(".svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    asyncio.run(main())
