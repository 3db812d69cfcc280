"""PsychoPy's side of the participant's screen. It needs nothing of nirspeak, so any Python with PsychoPy can run it.

Lines of JSON come in: `load` names a picture to make ready, and `show` numbers a flip to it. Lines go out with the
window's size, each flip's time, and each key.
"""

from __future__ import annotations

import json
import os
import queue
import sys
import threading
import time
from pathlib import Path
from typing import Any

POLL_S = 0.01
WINDOWED = (800, 450)
ROUNDING_PIXELS = 3


def read(orders: queue.SimpleQueue[dict[str, Any] | None]) -> None:
    for line in sys.stdin:
        orders.put(json.loads(line))
    orders.put(None)


def screen_number(monitor: list[float], screens: list[Any]) -> int | None:
    """Which of pyglet's screens is the monitor that Qt describes. None if no screen is.

    Qt gives a monitor's corner as the system does, and its size in points. pyglet's size is in points or in pixels,
    depending on the system, and a scaled size may be rounded.
    """
    x, y, width, height, pixel_ratio = monitor
    for number, screen in enumerate(screens):
        for corner_scale, size_scale in ((1, 1), (1, pixel_ratio), (pixel_ratio, pixel_ratio)):
            wanted = (x * corner_scale, y * corner_scale, width * size_scale, height * size_scale)
            found = (screen.x, screen.y, screen.width, screen.height)
            if all(abs(a - b) <= ROUNDING_PIXELS for a, b in zip(wanted, found)):  # noqa: B905 - Python may be old
                return number
    return None


def main() -> None:
    """Open the window, and follow the orders until the input ends."""
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # PsychoPy and its libraries print as they please

    def tell(**news: object) -> None:
        print(json.dumps(news), file=channel, flush=True)

    try:
        from psychopy import visual
    except ModuleNotFoundError:
        return tell(missing=True)
    from pyglet.canvas import get_display
    from pyglet.window import key

    monitor = json.loads(sys.argv[1])
    number = screen_number(monitor, get_display().get_screens()) if monitor else 0
    if number is None:
        return tell(no_monitor=True)
    window = visual.Window(
        WINDOWED, fullscr=bool(monitor), screen=number, color="black", units="pix", checkTiming=False
    )
    window.winHandle.on_key_press = lambda symbol, _: tell(key=key.symbol_string(symbol).lower())
    # On a Retina screen, `size` counts the display's pixels, while a unit of "pix" is two of them.
    picture = visual.ImageStim(window, size=window.size / (2 if window.useRetina else 1), interpolate=False)
    orders: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
    threading.Thread(target=read, args=[orders], daemon=True).start()
    tell(size=[int(side) for side in window.size])
    drawn = False
    while True:
        window.winHandle.dispatch_events()
        try:
            if (order := orders.get(timeout=POLL_S)) is None:
                return window.close()
        except queue.Empty:
            continue
        if "load" in order:
            picture.image, drawn = order["load"], False
            Path(order["load"]).unlink()
        if not drawn:  # into the back buffer, ahead of the flip
            picture.draw()
            drawn = True
        if "show" in order:
            window.flip()
            drawn = False
            tell(flipped=order["show"], at_s=time.perf_counter())


if __name__ == "__main__":
    main()
