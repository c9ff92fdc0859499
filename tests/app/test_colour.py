"""Gradients, light, antialiasing and looks, as they reach a picture."""

import itertools
import math
import os
import struct
import unittest
from pathlib import Path

from support.harness import Case, Png, level_of, light_of, mean_difference, read_npy

SAMPLES = Path(__file__).parents[1] / "samples"
LOOKS = sorted(path.stem for path in (Path(__file__).parents[2] / "assets/looks").iterdir())
VALLEY = "--center -0.7463,0.1102 --radius 0.005 --iterations 500"
# Far from the set, where counts change slowly.
PLAIN = "--center 5,0 --radius 0.5 --size 64x8"
WHITE = ["--colormap", "ramp: ffffff"]


class Colour(Case):
    def levels(self, *words):
        """From 0 to 255, but not rounded."""
        data = self.paint(*words, "--bits 16")
        return [value / 257 for value in struct.unpack(f">{len(data) // 2}H", data)]

    def colour_at(self, place, colormap, *words):
        """The level of a fixed mapping this long is 0, so the offset alone picks the colour."""
        flags = f"--center 2,2 --size 1x1 --mapping fixed --cycle-length 1e15 --offset {place}"
        return self.levels(flags, ["--colormap", colormap], *words)

    def assert_colour(self, actual, expected):
        self.assertLess(max(abs(a - b) for a, b in zip(actual, expected)), 0.6, actual)

    def test_stops_are_where_they_are_put(self):
        stops = "000000@0.1 c80000@0.2 0000c8@0.7"
        for kind, place, flags, expected in [
            ("ramp", 0.05, "", (0, 0, 0)),
            ("ramp", 0.15, "", (100, 0, 0)),
            ("ramp", 0.6, "", (40, 0, 160)),
            ("ramp", 0.9, "", (0, 0, 200)),
            ("cycle", 0.9, "", (0, 0, 100)),
            ("cycle", 0.4, "--reverse on", (40, 0, 160)),
        ]:
            self.assert_colour(self.colour_at(place, f"{kind}: {stops}", flags), expected)
        for bad in "000000@0.5 ffffff@0.4", "000000@0 ffffff", "000000 ffffff@1", "000000@2":
            run = self.fringe("info", ["--colormap", "ramp: " + bad], status=2)
            self.assertRegex(run.stderr, "colour [12] is bad")

    def test_oklab_blends(self):
        # Lightness is the cube root of light. CSS Color 4 gives the middle of red and blue.
        grey = self.colour_at(0.5, "ramp: 000000 ffffff", "--blend oklab")
        self.assert_colour(grey, [level_of(0.5**3)] * 3)
        self.assert_colour(
            self.colour_at(0.5, "ramp: ff0000 0000ff", "--blend oklab"), (140, 83, 162)
        )

    def test_the_fixed_mapping_repeats_with_the_count_in_any_view(self):
        flags = [
            "--mapping",
            "fixed",
            "--cycle-length",
            "7.5",
            "--colormap",
            "cycle: 000000 ffffff",
        ]
        for view in PLAIN, "--center 0,1 --radius 1e-40 --size 16x8":
            greys = self.levels(view, flags, "--smooth s.npy")[::3]
            for grey, count in zip(greys, read_npy("s.npy")[1], strict=True):
                self.assertAlmostEqual(grey, 255 * (1 - abs(count / 7.5 % 1 * 2 - 1)), delta=0.1)

    def test_a_seed_gives_its_own_gradient_with_dark_and_light(self):
        seeds = [*range(12), 10**15, 0]
        gradients = [self.info(f"--colormap random:{seed}")["colormap"] for seed in seeds]
        self.assertEqual(len(set(gradients)), len(seeds) - 1)
        for gradient in gradients:
            greens = [bytes.fromhex(stop[:6])[1] for stop in gradient.split()[1:]]
            self.assertTrue(min(greens) < 40 and max(greens) > 220, gradient)
        self.assertIn("seed", self.fringe("info --colormap random:-1", status=2).stderr)

    def test_own_colormaps_are_listed_and_saved_inside(self):
        folder = Path(os.environ["XDG_DATA_HOME"], "fringe/colormaps")
        folder.mkdir(parents=True)
        (folder / "mine.gpl").write_bytes((SAMPLES / "dusk.gpl").read_bytes())
        self.assertEqual(self.info("--colormap mine")["colormap"], "cycle: 000010 ff8000 ffffff")
        self.assertIn("temperature, mine", self.fringe("info --colormap x", status=2).stderr)

    def test_interiors_that_follow_the_orbit(self):
        """Each view is about the real axis, so a mirrored row would show."""
        greys = ["--colormap", "ramp: 000000 ffffff", "--interior-density", "0.25"]
        for formula, step in [
            ("--formula mandelbrot", lambda z, c: z * z + c),
            ("--step z^2+c+z^3/9", lambda z, c: z * z + c + z**3 / 9),
        ]:
            for kind, measure in [
                ("zmag", lambda orbit: abs(orbit[-1]) ** 2),
                (
                    "angle",
                    lambda orbit: 0.5 + math.atan2(orbit[-1].real, orbit[-1].imag) / math.tau,
                ),
                ("nearest", lambda orbit: min(map(abs, orbit))),
                ("atom", lambda orbit: (orbit.index(min(orbit, key=abs)) + 1) / 8),
            ]:
                flags = f"{formula} --interior {kind} --interior-steps 9"
                self.assertEqual(self.info(flags)["format"], "3")
                levels = self.levels(flags, "--center -0.3,0 --radius 0.2 --size 4x4", greys)
                for i, level in enumerate(levels[::3]):
                    c = complex(-0.45 + 0.1 * (i % 4), 0.15 - 0.1 * (i // 4))
                    orbit = list(itertools.accumulate([c] * 9, step))
                    self.assertAlmostEqual(level, 255 * measure(orbit) / 4, delta=0.1, msg=flags)

    def test_a_late_iterate_is_found_from_the_cycle_at_any_depth(self):
        # At -1.1 the cycle of two is the roots of z^2 + z + c + 1.
        for radius in "1e-6", "1e-40":
            for steps, sign in (999_999_999, -1), (1_000_000_000, 1):
                view = f"--center -1.1,0 --radius {radius} --size 2x2 --iterations 1000"
                flags = f"--interior zmag --interior-steps {steps} --interior-density 0.5"
                level = self.levels(view, flags, ["--colormap", "ramp: 000000 ffffff"])[0]
                z = (-1 + sign * math.sqrt(1.4)) / 2
                self.assertAlmostEqual(level, 255 * z * z / 2, delta=0.1)

    def test_the_interior_takes_any_colour(self):
        self.assertEqual(self.paint("--center 0,0 --size 1x1 --interior 10a0ff").hex(), "10a0ff")

    def test_light_follows_its_angle_and_height(self):
        def light(flags):
            # Right of the set, the surface faces right.
            view = "--center 0.5,0 --radius 1 --size 1x101 --shading slope --light-height 45"
            return light_of(self.levels(view, ["--colormap", "ramp: 404040"], flags)[3 * 50])

        level = light_of(0x40)
        lit, side, shadow = (light(f"--light-angle {angle}") for angle in (0, 90, 180))
        self.assertGreater(lit, level)
        self.assertLess(shadow, 0.7 * level)
        self.assertAlmostEqual(side, (lit + shadow) / 2, delta=0.02 * level)  # Lambert's law
        self.assertAlmostEqual(light("--light-angle 0 --relief 0"), level, delta=0.01 * level)
        self.assertAlmostEqual(
            light("--light-height 90 --light-angle 0"), light("--light-height 90"), delta=1e-4
        )
        self.assertGreater(light("--light-angle 0 --gloss 1"), 1.1 * lit)

    def test_light_is_the_same_at_any_size_and_depth(self):
        # About c = i, the set repeats when it is zoomed by |4 + 4i|^8, which is 2^20.
        look = "--center 0,1 --shading slope --relief 1.5 --gloss 0.5 --iterations 2000"
        small = self.levels(look, WHITE, f"--radius {2.0**-20} --size 45x45")
        deep = self.levels(look, WHITE, f"--radius {2.0**-1000} --size 45x45")
        large = self.levels(look, WHITE, f"--radius {2.0**-20} --size 135x135")
        middles = [large[3 * (135 * y + x)] for y in range(1, 135, 3) for x in range(1, 135, 3)]
        self.assertGreater(max(small) - min(small), 100)
        self.assertLess(mean_difference(small, deep), 0.5)
        self.assertLess(mean_difference(small[::3], middles), 4)

    def test_dither_keeps_what_rounding_loses(self):
        flags = "--center 2,2 --radius 0.1 --size 8x8 --mapping fixed --cycle-length 1e15"
        for share in 0.25, 0.75:
            words = flags, f"--offset {share}", ["--colormap", "ramp: 101010 111111"]
            self.assertEqual(sum(self.paint(*words)) / (3 * 64), 16 + share)
            self.assertEqual(set(self.paint(*words, "--dither off")), {round(16 + share)})

    def test_adaptive_sampling_matches_full_sampling_for_less(self):
        def render(flags):
            view = "--center -0.7,0.8 --radius 0.7 --size 160x120 --iterations 50"
            run = self.fringe("render", view, "--backend cpu --stats -o p.png", flags)
            return Png("p.png").pixels(), int(run.stdout.split("samples = ")[1].split()[0])

        plain, _ = render("")
        full, full_cost = render("--supersample 8 --antialias full")
        adaptive, cost = render("--supersample 8")
        self.assertLess(cost, full_cost / 3)
        self.assertLess(mean_difference(adaptive, full), mean_difference(plain, full) / 8)

    def test_jitter_turns_moire_into_noise(self):
        # Stripes far finer than a pixel. Regular samples of them make broad false ones.
        view = "--center 3,0 --radius 0.001 --size 64x64 --mapping fixed"
        self.fringe("render", view, "--smooth s.npy")
        counts = read_npy("s.npy")[1]
        density = 0.01 / abs(counts[64 * 32 + 32] - counts[64 * 32 + 31])
        flags = f"--cycle-length 0.01 --density {density * 1.02}", "--colormap silver"

        def broad_contrast(jitter):
            greys = self.paint(view, *flags, "--jitter", jitter)[::3]
            columns = [sum(greys[x::64]) / 64 for x in range(64)]
            return max(columns) - min(columns)

        self.assertLess(broad_contrast("on"), broad_contrast("off") / 3)

    def test_no_look_shows_a_seam(self):
        pictures = set()
        for i, look in enumerate(LOOKS):
            sampling = "--supersample 3 --jitter on" if i % 2 else ""
            job = f"{VALLEY} --size 24x100 --look {look} {sampling}"
            whole = self.paint(job)
            for shard in "0/2", "1/2":  # which cuts it into strips
                self.assertNotIn("p.png", self.files())
                self.fringe("render --backend cpu -o p.png --shard", shard, job)
            self.assertEqual(Png("p.png").pixels(), whole, look)
            self.assertEqual(self.paint("p.png"), whole, look)
            Path("p.png").unlink()
            pictures.add(whole)
        self.assertEqual(len(pictures), len(LOOKS))

    @unittest.skipUnless(os.environ.get("STAND_IN"), "it needs the CUDA stand-in")
    def test_a_gpu_gives_the_same_colours(self):
        driver = {**os.environ, "LD_LIBRARY_PATH": os.environ["STAND_IN"], "STAND_IN_SOURCE": "1"}
        for view in "--look jewel", "--look silk --center 0,1 --radius 1e-30":
            job = f"{view} --size 32x24 --iterations 300"
            self.fringe("render --backend cuda -o gpu.png", job, env=driver)
            self.assertLess(mean_difference(Png("gpu.png").pixels(), self.paint(job)), 0.2)

    def test_a_video_ends_on_the_look(self):
        job = f"{VALLEY} --size 48x32 --look silk"
        self.fringe("video", job, "--frames 12 --backend cpu -o film")
        still = self.paint(job, "--supersample 2")
        self.assertLess(mean_difference(Png("film/00011.png").pixels(), still), 1)

    def test_only_new_settings_need_the_new_format(self):
        self.assertEqual(self.info("--look plain --shading both --relief 1")["format"], "1")
        for flags in "--coloring trap", "--mapping fixed", "--jitter on", "--colormap random:1":
            self.assertEqual(self.info(flags)["format"], "2")
        self.assertEqual(self.info("--colourmap jet")["colormap"], "jet")


if __name__ == "__main__":
    unittest.main()
