"""An X server of the test's own, and a player at it."""

import os
import struct
import subprocess
import time
import zlib
from pathlib import Path

WIDTH, HEIGHT = 480, 300


class Picture:
    """A list of (red, green, blue), top row first."""

    def __init__(self, data, order):
        self.pixels = list(zip(*(data[channel::4] for channel in order)))

    def changed_share(self, other):
        changed = sum(a != b for a, b in zip(self.pixels, other.pixels))
        return changed / len(self.pixels)

    def share(self, condition, rows=range(HEIGHT)):
        chosen = self.pixels[rows.start * WIDTH:rows.stop * WIDTH]
        return sum(condition(*pixel) for pixel in chosen) / len(chosen)


def read_png(path):
    """Of 8-bit RGBA, with one IDAT chunk."""
    data = Path(path).read_bytes()
    assert struct.unpack_from(">IIBB", data, 16) == (WIDTH, HEIGHT, 8, 6)
    packed = zlib.decompressobj().decompress(data[data.index(b"IDAT") + 4:])
    size = 4 * WIDTH
    rows = [bytearray(4 + size)]
    for start in range(0, len(packed), size + 1):
        kind, above = packed[start], rows[-1]
        row = bytearray(4) + packed[start + 1:start + 1 + size]
        for i in range(4, 4 + size):
            left, up, corner = row[i - 4], above[i], above[i - 4]
            if kind == 4:
                guess = min((left, up, corner), key=lambda near: abs(left + up - corner - near))
            else:
                guess = (0, left, up, (left + up) // 2)[kind]
            row[i] = (row[i] + guess) % 256
        rows.append(row)
    return Picture(b"".join(row[4:] for row in rows[1:]), (0, 1, 2))


class Screen:
    """As large as the game's window. Xvfb picks a free display, and keeps its pixels in a file."""

    def __init__(self, folder):
        self.file = Path(folder) / "Xvfb_screen0"
        self.server = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-nocursor",
             "-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-fbdir", folder],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        number = self.server.stdout.readline().strip()
        assert number, "Xvfb did not start"
        self.environment = os.environ | {
            "DISPLAY": f":{number}", "SDL_VIDEODRIVER": "x11", "LIBGL_ALWAYS_SOFTWARE": "1",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
            # The driver and the X libraries keep memory to the end, and are unloaded by then.
            "LSAN_OPTIONS": "detect_leaks=0"}

    def close(self):
        self.server.terminate()
        self.server.communicate()

    def xdotool(self, *words):
        return subprocess.run(["xdotool", *map(str, words)], env=self.environment, timeout=60,
                              capture_output=True, text=True).stdout.strip()

    def grab(self):
        return Picture(self.file.read_bytes()[-4 * WIDTH * HEIGHT:], (2, 1, 0))


class Player:
    """The game sets its title after showing a frame, so the title says when to look."""

    def __init__(self, screen, command):
        self.screen = screen
        self.game = subprocess.Popen(command, env=screen.environment, text=True,
                                     stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def begin(self):
        self.window = self.wait(lambda: self.screen.xdotool("search", "--name", " drawn"))
        self.screen.xdotool("windowfocus", "--sync", self.window)

    def close(self):
        self.game.kill()
        self.game.communicate()

    def wait(self, probe):
        deadline = time.monotonic() + 120
        while not (found := probe()):
            assert self.game.poll() is None, self.game.communicate()[1]
            assert time.monotonic() < deadline, "the game does not respond"
            time.sleep(0.02)
        return found

    def title(self):
        return self.screen.xdotool("getwindowname", self.window)

    def press(self, keys, shows="", hides="\n"):
        """Returns the picture once the title shows one phrase and not the other."""
        self.screen.xdotool("key", *keys.split())
        self.wait(lambda: (title := self.title()) and shows in title and hides not in title)
        return self.screen.grab()

    def drag(self, button, right, down):
        x, y = WIDTH // 2, HEIGHT // 2
        self.screen.xdotool("mousemove", x, y, "sleep", 0.05, "mousedown", button,
                            "mousemove", x + right, y + down, "mouseup", button)

    def drawn(self):
        return int(self.title().split(", ")[1].split()[0])
