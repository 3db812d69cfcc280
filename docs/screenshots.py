"""Makes the pictures in docs/images again, from the real window and a simulated participant.

xvfb-run -s "-screen 0 1366x768x24" .venv/bin/python docs/screenshots.py
"""

import os
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QApplication

from nirspeak.model.clock import SteppedClock
from nirspeak.ui.window import MainWindow

IMAGES = Path(__file__).parent / "images"


def main() -> None:
    application, window = QApplication([]), MainWindow(lambda speed: SteppedClock())
    controller = window.controller
    window.resize(1366, 740)
    window.show()

    def wait(seconds: int = 0) -> None:
        """For so long, or until nothing is running."""
        end_s = controller.engine.clock.now_s() + seconds
        while controller.engine.clock.now_s() < end_s if seconds else controller.busy:
            controller.engine.step()
            application.processEvents()
            controller.poll()

    def save(name: str) -> None:
        wait(1)
        application.processEvents()
        window.grab().save(str(IMAGES / f"{name}.png"))

    window.connect_page.connect_button.click()
    wait(17)
    save("fit")
    window.fit_page.next_button.click()
    window.calibrate_page.start_button.click()
    wait(166)
    save("calibrate")
    wait()
    window.calibrate_page.next_button.click()
    form = window.ask_page.form
    for place in range(2):
        form.ready_made.setCurrentIndex(place)
        form.ready_made.activated.emit(place)
        form.ask_button.click()
        wait()
    save("ask")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["NIRSPEAK_HOME"]:
        main()
