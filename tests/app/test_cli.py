"""The command line: render, info, find and devices."""

import math
import os
import pty
import shutil
import subprocess
import unittest
from pathlib import Path

from support.harness import FRINGE, Case, Png, parse_location, read_npy


def escape(c, limit, radius):
    z = 0
    for n in range(1, limit + 1):
        z = z * z + c
        if abs(z) > radius:
            return n, z
    return -1, z


class Render(Case):
    def test_arrays_follow_the_interface(self):
        view = "--center -0.6,0.31 --radius 1.1 --size 13x7 --iterations 25 --escape-radius 10"
        self.fringe("render", view, "--counts c.npy --smooth s.npy --final f.npy -o p.png")
        headers, (counts, smooth, final) = zip(*map(read_npy, ["c.npy", "s.npy", "f.npy"]))
        self.assertEqual([h["descr"] for h in headers], ["<i4", "<f8", "<c16"])
        self.assertEqual({(h["shape"], h["fortran_order"]) for h in headers}, {((7, 13), False)})
        pixels, p = Png("p.png").pixels(), 2 * 1.1 / 7
        for i in range(13 * 7):
            n, z = escape(complex(-0.6 + (i % 13 - 6) * p, 0.31 - (i // 13 - 3) * p), 25, 10)
            self.assertEqual(counts[i], n)
            self.assertLess(abs(complex(final[2 * i], final[2 * i + 1]) - z), 1e-8 * abs(z))
            self.assertEqual(pixels[3 * i : 3 * i + 3] == bytes(3), n < 0)
            if n < 0:
                self.assertTrue(math.isnan(smooth[i]))
            else:
                self.assertAlmostEqual(smooth[i], n + 1 - math.log2(math.log(abs(z))), 8)

    def test_counts_widen_with_the_limit(self):
        self.fringe("render --center 1,0 --size 1x1 --iterations 3e9 --counts c.npy")
        header, counts = read_npy("c.npy")
        self.assertEqual((header["descr"], counts[0]), ("<i8", 5))

    def test_mappings_stretch_over_the_view(self):
        view = "--center 0.5,0 --radius 0.08 --size 40x30 --iterations 99 --colormap gray"
        for mapping, scale in ("linear", float), ("log", math.log10), ("histogram", None):
            self.fringe("render", view, "--mapping", mapping, "-o p.png --smooth s.npy")
            values, grays = read_npy("s.npy")[1], Png("p.png").pixels()[::3]
            for value, gray in zip(values, grays):
                if scale:
                    low, high = scale(min(values)), scale(max(values))
                    self.assertAlmostEqual(gray, 255 * (scale(value) - low) / (high - low), delta=1)
                else:
                    rank = sum(other < value for other in values) / len(values)
                    self.assertAlmostEqual(gray, 255 * rank, delta=6)
        self.fringe("render", view, "--counts-as bands -o p.png --counts c.npy")
        pairs = set(zip(read_npy("c.npy")[1], Png("p.png").pixels()[::3]))
        self.assertEqual(len(pairs), len(dict(pairs)))

    def test_supersampling_averages_light(self):
        # Of this pixel's four samples, the left two are in the set and the right two are not.
        view = "--center 0.3,0 --radius 0.4 --size 1x1 --supersample 2 -o p.png"
        self.fringe("render", view, ["--colormap", "ramp: ffffff"])
        self.assertEqual(Png("p.png").pixels(), bytes([188] * 3))

    def test_a_png_holds_its_location(self):
        digits = "0." + "1234567891" * 40
        view = f"--center {digits},-1e-700 --radius 2.5e-390 --rotation 12.5 --size 4x3"
        self.fringe("render", view, "-o p.png")
        self.assertEqual(self.info("p.png"), self.info(view))
        self.assertEqual(self.info("p.png")["center"], f"{digits},-1e-700")
        self.assertEqual(self.info("p.png --radius 3")["radius"], "3")

    def test_a_terminal_gets_a_progress_bar(self):
        ours, theirs = pty.openpty()
        slow = "render --center -0.75,1e-12 --size 1x1 --iterations 1e12 --final f.npy".split()
        with subprocess.Popen([FRINGE, *slow, "--backend", "cpu"], stderr=theirs) as run:
            self.assertIn(b"%", os.read(ours, 200))
            run.terminate()
        self.assertEqual(self.files(), [])


class BadInput(Case):
    def test_bad_values_name_the_setting_and_touch_nothing(self):
        Path("old.png").write_text("precious")
        cases = {
            "radius": ["0", "-1", "nan", "inf", "1e7", "1e-1000001", "0,5", "", "1e"],
            "center": ["1", "1,2,3", "nan,0", "0,1e7", "a,b"],
            "size": ["0x1", "1", "100000x100000", "-1x5", "1.5x2"],
            "iterations": ["0", "-5", "1.5", "1e16", "many"],
            "escape-radius": ["1.9", "1e101"],
            "power": ["1", "2.5", "65"],
            "formula": ["mandelbot"],
            "colormap": ["nope", "missing.map", "cycle: 12345"],
            "rotation": ["nan"],
            "threads": ["0", "9999"],
            "device": ["-1", "32", "first"],
            "simd": ["neon9"],
            "shard": ["3/2", "1/0", "1"],
            "function": ["z +", "7"],
        }
        for name, values in cases.items():
            for value in values:
                run = self.fringe("render -o old.png", [f"--{name}", value], status=2)
                self.assertIn(f"fringe: {name}: ", run.stderr)
                self.assertRegex(run.stderr, "accepts|position|depend|No such")
        for words, cause in [
            ("--colour red", "unknown setting"),
            ("--radius", "needs a value"),
            ("nowhere", "no such file"),
            ("--formula tower --radius 1e-20", "runs out of precision"),
            ("--formula newton --julia 0,1", "no Julia sets"),
            ("--power 64 --escape-radius 1e9", "at power 64"),
            ("--counts no/folder/c.npy", "No such file"),
            ("--counts old.png", "both name"),
        ]:
            self.assertIn(cause, self.fringe("render -o old.png", words, status=2).stderr)
        self.assertIn("needs an output", self.fringe("render", status=2).stderr)
        self.assertEqual((self.files(), Path("old.png").read_text()), (["old.png"], "precious"))

    def test_messages_carry_no_control_characters(self):
        run = self.fringe("info", ["--formula", "\x1b]0;x\x07\u009b"], status=2)
        self.assertTrue(run.stderr.strip().isprintable())

    @unittest.skipUnless(shutil.which("localedef"), "it needs localedef")
    def test_the_locale_changes_no_number(self):
        subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", "./de_DE.UTF-8"], check=True)
        german = {**os.environ, "LOCPATH": str(self.folder), "LC_ALL": "de_DE.UTF-8"}
        self.assertEqual(subprocess.check_output(["locale", "decimal_point"], env=german), b",\n")
        run = self.fringe("info --radius 0.5 --rotation 1.5", env=german)
        self.assertIn("radius = 0.5\nrotation = 1.5\n", run.stdout)

    def test_no_display_points_to_render(self):
        blind = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and "SDL" not in k}
        blind["XDG_RUNTIME_DIR"] = str(self.folder)
        self.assertIn("fringe render", self.fringe(status=1, env=blind).stderr)


class Info(Case):
    def test_defaults_follow_the_formula(self):
        ship = self.info("--formula burning-ship")
        self.assertEqual(
            [ship[name] for name in ("center", "radius", "imaginary-axis", "iterations")],
            ["-0.5,-0.5", "1.75", "down", "auto"],
        )
        self.assertEqual(self.info("--function z^4-1")["formula"], "newton")

    def test_every_line_is_a_flag_and_a_file(self):
        for place in "dragon", "newton-tan-sin", "frost", "tower-detail":
            location = self.info(place, "-o a.fringe") or self.info("a.fringe")
            self.assertEqual(location, self.info(place))
            self.assertEqual(location, self.info([f"--{k}={v}" for k, v in location.items()]))

    def test_every_place_of_the_tour_has_a_picture(self):
        places = sorted(Path(__file__).parents[2].glob("assets/tour/*.fringe"))
        self.assertGreater(len(places), 15)
        for place in places:
            self.assertIn(place.stem, self.fringe("--help").stdout)
            self.fringe("render", place.stem, "--size 32x18 -o p.png")
            self.assertGreater(len(set(Png("p.png").pixels())), 40, place.stem)

    def test_find_frames_the_airplane(self):
        found = parse_location(self.fringe("find --center -1.74,0.01 --radius 0.05").stdout)
        self.assertRegex(found["center"], r"^-1\.75487766624669\d*,0$")
        self.assertIn("mandelbrot", self.fringe("find --formula tower", status=2).stderr)
        self.assertIn("no minibrot", self.fringe("find --center 2,2 --radius 0.1", status=1).stderr)

    def test_find_takes_a_kind_a_part_and_a_skew(self):
        run = self.fringe("find --center 0.001,1.002 --radius 0.01 --kind misiurewicz")
        self.assertIn("center = 0,1\nradius = 0.01\n", run.stdout)
        self.assertIn("preperiod 2", run.stderr)
        halfway = parse_location(
            self.fringe("find --center -1.75,0 --radius 0.1 --part 0.5").stdout
        )
        self.assertAlmostEqual(float(halfway["radius"]), math.sqrt(0.1 * 2.2 * 0.019), 3)
        ship = "find --formula burning-ship --center -1.7,0 --radius 0.001 --unskew"
        self.assertGreater(float(parse_location(self.fringe(ship).stdout)["stretch"]), 1.2)
        for bad in "--part 1.5", "--kind misiurewicz --part 0.5":
            self.assertIn("part", self.fringe("find", bad, status=2).stderr)

    def test_version_and_devices(self):
        self.assertRegex(self.fringe("--version").stdout, r"^fringe \d+\.\d+\.\d+\n$")
        self.assertRegex(
            self.fringe("devices --device 31", status=1).stdout, r"^cpu: \d+ cores.*\ncuda"
        )


if __name__ == "__main__":
    unittest.main()
