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


def read(orders: queue.SimpleQueue[dict[str, Any] | None]) -> None:
    for line in sys.stdin:
        orders.put(json.loads(line))
    orders.put(None)


def main() -> None:
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # PsychoPy and its libraries print as they please

    def tell(**news: object) -> None:
        print(json.dumps(news), file=channel, flush=True)

    try:
        from psychopy import visual
    except ModuleNotFoundError:
        return tell(missing=True)
    from pyglet.window import key

    monitor = json.loads(sys.argv[1])
    window = visual.Window(
        WINDOWED, fullscr=monitor is not None, screen=monitor or 0, color="black", units="pix", checkTiming=False
    )
    window.winHandle.on_key_press = lambda symbol, _: tell(key=key.symbol_string(symbol).lower())
    picture = visual.ImageStim(window, size=window.size, interpolate=False)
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
