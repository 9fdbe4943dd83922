"""Plays the game-loop example in a real window, on Mesa's software driver."""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from screen import HEIGHT, WIDTH, Player, Screen, read_png

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tool"))
from gltf_maker import Gltf, translation  # noqa: E402
from harness import BIN, EMULATOR, SKIPPED, ToolTest, main, png_bytes, run, solid_png  # noqa: E402

ENGINE = BIN / "deform-engine"
SIZE = ("--size", f"{WIDTH}x{HEIGHT}")
WITH_MOS = os.environ.get("DEFORM_WITH_MOS", "1") == "1"
WITH_WARP = os.environ.get("DEFORM_WITH_WARP", "1") == "1"
METHODS = ["Linear blending", "Dual quaternions", "Bone links"] + ["MOS"] * WITH_MOS


def paint(model, png):
    image = {"bufferView": model.view(png), "mimeType": "image/png"}
    texture = {"index": model.add("textures", {"source": model.add("images", image)})}
    model.primitive["material"] = model.add(
        "materials", {"pbrMetallicRoughness": {"baseColorTexture": texture}})


def disc(inside, outside):
    """Off the middle, so that a flipped or turned map would miss it."""
    return png_bytes([[inside if (x - 26) ** 2 + (y - 42) ** 2 < 144 else outside
                       for x in range(64)] for y in range(64)])


def banner():
    """Two triangles with a green disc on red, whose width has doubled after a second."""
    model = Gltf([(-0.5, 0, 0), (0.5, 0, 0), (0.5, 1, 0), (-0.5, 1, 0)])
    model.primitive["indices"] = model.accessor([[1], [2], [0], [2], [3], [0]], "H")
    model.attributes["TEXCOORD_0"] = model.accessor([(0, 1), (1, 1), (1, 0), (0, 0)])
    paint(model, disc((20, 200, 20), (230, 20, 20)))
    return model.animate("scale", [0, 1, 3], [(1, 1, 1), (2, 1, 1), (2, 1, 1)]).glb()


def tiled_banner(cells=12):
    """The same, but the disc covers several triangles."""
    grid = [(x / cells, y / cells) for y in range(cells + 1) for x in range(cells + 1)]
    model = Gltf([(x - 0.5, y, 0) for x, y in grid])
    model.primitive["indices"] = model.accessor(
        [[a + step] for a in range(cells * (cells + 1)) if a % (cells + 1) < cells
         for step in (0, 1, cells + 2, 0, cells + 2, cells + 1)], "H")
    model.attributes["TEXCOORD_0"] = model.accessor([(x, 1 - y) for x, y in grid])
    paint(model, disc((20, 200, 20), (230, 20, 20)))
    return model.animate("scale", [0, 1, 3], [(1, 1, 1), (2, 1, 1), (2, 1, 1)]).glb()


def lone_triangle():
    model = Gltf([(-0.7, 0, 0), (0.7, 0, 0), (-0.1, 1, 0)])
    model.attributes["TEXCOORD_0"] = model.accessor([(-0.2, 1), (1.2, 1), (0.4, 0)])
    paint(model, disc((20, 200, 20), (230, 20, 20)))
    return model.animate("scale", [0, 1, 3], [(1, 1, 1), (2, 1, 1), (2, 1, 1)]).glb()


def pillar():
    """A square pillar with a red texture, whose upper half bends over."""
    around = [(-0.15, 0.15), (0.15, 0.15), (0.15, -0.15), (-0.15, -0.15)]
    points = [(x, ring / 4, z) for ring in range(9) for x, z in around]
    model = Gltf(points)
    quads = [(v, v // 4 * 4 + (v + 1) % 4) for v in range(32)]
    model.primitive["indices"] = model.accessor(
        [[index] for a, b in quads for index in (a, b, b + 4, a, b + 4, a + 4)], "H")
    model.attributes["TEXCOORD_0"] = model.accessor([(0.5, 0.5)] * len(points))
    paint(model, solid_png(230, 20, 20))
    shares = [min(max(y - 0.5, 0), 1) for _, y, _ in points]
    model.skin([{"children": [2]}, {"translation": [0, 1, 0]}],
               [[(0, 1 - share), (1, share)] for share in shares])
    model.json["scenes"][0]["nodes"].remove(2)
    model.json["skins"][0]["inverseBindMatrices"] = model.accessor(
        [translation(0, 0, 0), translation(0, -1, 0)])
    model.animate("rotation", [0, 1, 2], [(0, 0, 0.8, 0.6), (0, 0, 0, 1), (0, 0, 0.8, 0.6)])
    model.json["animations"][0]["channels"][0]["target"]["node"] = 2
    return model.glb()


def is_red(red, green, blue):
    return red > 2 * max(green, blue)


def is_green(red, green, blue):
    return green > max(red, blue) + 40


def is_blue(red, green, blue):
    return blue > 1.4 * max(red, green)


def is_dark(red, green, blue):
    return max(red, green, blue) < 100


class WindowTest(ToolTest):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.screen = Screen(folder.name)
        cls.addClassCleanup(cls.screen.close)

    def play(self, *options, make=pillar, time="0.3"):
        model = self.write(f"{make.__name__}.glb", make())
        player = Player(self.screen, [ENGINE, model, *SIZE, "--time", time, *options])
        self.addCleanup(player.close)
        player.begin()
        return player

    def culled_picture(self, player):
        """Checks that the picture is the same with culling off, which draws more."""
        everyone = player.press("c", shows="culling off")
        self.assertEqual(player.drawn(), 60)
        culled = player.press("c", hides="culling off")
        self.assertLess(player.drawn(), 60)
        self.assertEqual(culled.changed_share(everyone), 0)
        self.assertGreater(culled.share(is_red), 0.02)
        return culled

    def test_keys(self):
        player = self.play("--count", "12")
        with_text = self.screen.grab()
        self.assertGreater(with_text.share(is_dark, range(24)), 0.7)
        self.assertGreater(with_text.share(lambda *pixel: min(pixel) > 150, range(24)), 0.01)

        weights = player.press("h w", shows="weights")
        plain = player.press("w", hides="weights")
        self.assertEqual(plain.share(is_dark, range(24)), 0)
        self.assertGreater(plain.share(is_red), 0.05)
        self.assertLess(plain.share(is_green), 0.0001)
        self.assertGreater(weights.share(is_green), 0.01)
        self.assertGreater(player.press("b", shows="bounds").share(is_green), 0.005)
        self.assertEqual(player.press("b", hides="bounds").changed_share(plain), 0)

        seen = [plain]
        for number, name in enumerate(METHODS[1:], 2):
            picture = player.press(str(number), shows=name)
            self.assertGreater(min(map(picture.changed_share, seen)), 0.002, name)
            self.assertAlmostEqual(picture.share(is_red), plain.share(is_red), delta=0.02)
            seen.append(picture)
        # Without MOS its key changes no title, so another shows that a frame has seen it.
        player.press("4 b", shows="bounds")
        linear = player.press("1 b", shows="Linear", hides="bounds")
        self.assertEqual(linear.changed_share(plain), 0)

        player.press("space", hides="paused")
        self.assertGreater(player.press("space", shows="paused").changed_share(plain), 0.002)
        self.screen.xdotool("key", "Escape")
        output, errors = player.game.communicate(timeout=60)
        self.assertEqual(player.game.returncode, 0, errors)
        self.assertRegex(output, r"Frame [\d.]+ ms, animation [\d.]+ ms, skinning [\d.]+ ms")
        self.assertEqual("no MOS" in errors, not WITH_MOS)

    def test_the_gpu_draws_what_the_cpu_does(self):
        player = self.play("--count", "3", "--gpu")
        player.press("g h", hides="GPU")
        for number, name in enumerate(METHODS, 1):
            on_gpu = player.press(f"{number} g", shows=f"{name} on the GPU")
            on_cpu = player.press("g", hides="GPU")
            self.assertGreater(on_gpu.share(is_red), 0.02, name)
            self.assertLess(on_gpu.changed_share(on_cpu), 0.0005, name)

    def test_the_mouse_moves_the_camera_and_culling_never_shows(self):
        player = self.play("--count", "60", "--threads", "3")
        self.screen.xdotool("key", "h", "mousemove", WIDTH // 2, HEIGHT // 2)
        moves = [lambda: self.screen.xdotool("click", "--repeat", 6, "--delay", 5, 4),
                 lambda: player.drag(1, 90, 0),
                 lambda: player.drag(1, 0, 70),
                 lambda: player.drag(3, 120, 60)]
        last = self.culled_picture(player)
        for move in moves:
            move()
            picture = self.culled_picture(player)
            self.assertGreater(picture.changed_share(last), 0.1)
            last = picture
        for number, name in enumerate(METHODS[1:], 2):
            player.press(str(number), shows=name)
            self.culled_picture(player)

    def banner_pictures(self, make, time, *options):
        """Without the texture warp, and with it."""
        player = self.play("--count", "1", *options, make=make, time=time)
        warped = player.press("h t", shows="texture warp")
        plain = player.press("t", hides="texture warp")
        player.close()
        return plain, warped

    def check_warp(self, is_detail, *options, make=banner):
        rest, warped_rest = self.banner_pictures(make, "0", *options)
        stretched, warped = self.banner_pictures(make, "2", *options)
        area = rest.share(is_detail)
        self.assertGreater(area, 0.002)
        self.assertLess(warped_rest.changed_share(rest), 0.001)
        self.assertAlmostEqual(stretched.share(is_detail) / area, 2, delta=0.15)
        self.assertAlmostEqual(warped.share(is_detail) / area, 1, delta=0.3)

    if WITH_WARP:
        def test_the_texture_warp_keeps_a_spots_area(self):
            self.check_warp(is_blue, "--spots")

        def test_the_texture_warp_keeps_what_a_map_makes_rigid(self):
            rigidity = self.write("map.png", disc([255] * 3, [0] * 3))
            for make in tiled_banner, lone_triangle:
                self.check_warp(is_green, "--rigidity", rigidity, make=make)

    def test_a_screenshot_is_the_window_whatever_the_threads(self):
        player = self.play("--count", "12", "--threads", "1")
        window = self.screen.grab()
        player.close()
        shot = self.folder / "shot.png"
        self.succeed(self.folder / "pillar.glb", *SIZE, "--time", 0.3, "--count", 12,
                     "--threads", 5, "--frames", 4, "--screenshot", shot,
                     program="deform-engine", env=self.screen.environment)
        # The times differ, and the driver mixes an edge's samples differently for the two.
        self.assertLess(read_png(shot).changed_share(window), 0.04)

    def test_without_a_file_the_octopus_appears(self):
        shot = self.folder / "shot.png"
        self.succeed(*SIZE, "--count", 1, "--screenshot", shot,
                     program="deform-engine", env=self.screen.environment)
        self.assertGreater(read_png(shot).share(lambda red, _, blue: red > blue + 60), 0.02)

    def test_errors_name_their_cause(self):
        model = self.write("pillar.glb", pillar())
        points = Gltf()
        points.primitive["mode"] = 0
        cases = [
            ("missing.glb", [self.folder / "missing.glb"]),
            ("no triangles", [self.write("points.glb", points.glb())]),
            ("--count: '0'", [model, "--count", 0]),
            ("--threads: 'many'", ["--threads", "many", model]),
            ("--size: '5'", [model, "--size", 5]),
            ("no clip 'Fly'", [model, "--clip", "Fly"]),
            ("does not end in .png", [model, "--screenshot", model]),
            ("past a crowd's limit",
             [self.write("big.glb", Gltf([(0, 0, 0)] * 999).glb()), "--count", 100000]),
            ("--rigidity: ", [model, "--rigidity", model]),
            ("--spots: ", [model, "--spots", "--rigidity", model]),
            ("makes rigid" if WITH_WARP else "no texture warp",
             [model, *SIZE, "--warp", "--rigidity", self.write("black.png", solid_png(0, 0, 0))]),
            ("nowhere", [model, *SIZE, "--screenshot", self.folder / "nowhere/shot.png"]),
        ]
        no_display = self.screen.environment | {"DISPLAY": ""}
        for words, line, environment in [*((*case, self.screen.environment) for case in cases),
                                         ("cannot open a window", [model], no_display)]:
            result = run(*line, program="deform-engine", env=environment)
            self.assertEqual(result.returncode, 1, result.stderr)
            self.assertIn(words, result.stderr)


class BenchmarkTest(ToolTest):
    def test_the_crowd_benchmark_passes_its_own_checks(self):
        result = self.succeed("crowd", self.write("pillar.glb", pillar()), "--count", 30,
                              "--seconds", 0, "--json", program="deform-bench")
        figures = json.loads(result.stdout)
        self.assertEqual((figures["instances"], figures["vertices"]), (30, 36))
        self.assertGreater(figures["ms_per_frame"]["deform_threads"], 0)


if __name__ == "__main__":
    if EMULATOR or not (ENGINE.exists() and shutil.which("Xvfb") and shutil.which("xdotool")):
        print("Skipped: this needs deform-engine (SDL2, OpenGL), Xvfb and xdotool.")
        sys.exit(SKIPPED)
    main()
