"""Flights, turning and cycling dives, and exponential maps."""

import cmath
import math
import os
import unittest
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from unittest import mock

from support.exr import read_exr
from support.harness import Case, Png, mean_difference

SMALL = "--backend cpu --size 32x18 --iterations 200"


def pair(text):
    return complex(*map(float, text.split(",")))


class Flights(Case):
    def place(self, name, settings):
        self.fringe("info", settings, "-o", f"{name}.fringe")
        return f"{name}.fringe"

    def frames(self, *words):
        self.fringe("video", *words, "-o frames")
        return [Png(path) for path in sorted(Path("frames").iterdir())]

    def assert_is_its_location(self, frame, within):
        path = f"frames/{frame:05}.png"
        self.assertLess(
            mean_difference(Png(path).pixels(), self.paint(path, "--supersample 2")), within
        )

    def test_a_flight_rests_at_each_stop_and_moves_smoothly(self):
        stops = ["-0.75,0.1", "-1.25,0.05", "0,1"]
        names = [
            self.place(f"s{i}", f"--center {centre} --radius {radius} --rotation {turn}")
            for i, (centre, radius, turn) in enumerate(
                zip(stops, (0.01, 0.1, 1e-4), (170, -170, -170), strict=True)
            )
        ]
        places = [
            f.location for f in self.frames(*names, SMALL, "--fps 20 --frames 201 --hold 0.5")
        ]
        for stop in stops:
            self.assertGreaterEqual([p["center"] for p in places].count(stop), 10)
        self.assertEqual((places[0]["center"], places[-1]["center"]), (stops[0], stops[-1]))
        self.assertGreater(min(abs(float(p["rotation"])) for p in places), 169)  # the short way
        self.assertGreater(max(float(p["radius"]) for p in places), 0.7)  # it rises to cross
        # A step's length as it looks: its zoom, and its shift in radii.
        speeds = [
            math.hypot(
                math.log(float(b["radius"]) / float(a["radius"])),
                abs(pair(b["center"]) - pair(a["center"]))
                / math.sqrt(float(a["radius"]) * float(b["radius"])),
            )
            for a, b in pairwise(places)
        ]
        self.assertLess(max(abs(b - a) for a, b in pairwise(speeds)), max(speeds) / 8)
        self.assertGreater(sum(s > 0.99 * max(speeds) for s in speeds), 70)

    def test_a_flight_between_deep_places_keeps_their_digits(self):
        far = "1e-400,1"
        a = self.place("a", "--center 0,1 --radius 1e-420")
        b = self.place("b", f"--center {far} --radius 1e-410")
        places = [
            f.location
            for f in self.frames(a, b, "--size 8x8 --iterations 2000 --frames 9 --ease 0")
        ]
        self.assertEqual((places[0]["center"], places[-1]["center"]), ("0,1", far))
        for place in places:
            x, radius = Decimal(place["center"].split(",")[0]), Decimal(place["radius"])
            self.assertLessEqual(min(x, Decimal("1e-400") - x), radius)  # a stop is in view
            self.assertLess(radius, Decimal("1e-400"))

    def test_constants_parameters_and_colours_move(self):
        common = "--formula phoenix --mapping fixed"
        a = self.place(
            "a", f"{common} --julia 0.5,0 --a -0.5,0 --colormap cycle:ff0000 --interior 000000"
        )
        b = self.place(
            "b",
            f"{common} --julia 0.3,0.2 --a -0.3,0 --colormap cycle:0000ff --stretch 4"
            " --interior 00c800",
        )
        middle = self.frames(a, b, SMALL, "--frames 3")[1].location
        self.assertAlmostEqual(pair(middle["julia"]), 0.4 + 0.1j)
        self.assertAlmostEqual(pair(middle["a"]), -0.4)
        self.assertAlmostEqual(float(middle["stretch"]), 2)
        self.assertEqual((middle["colormap"].split()[1], middle["interior"]), ("800080", "006400"))
        self.assert_is_its_location(1, 1)
        self.assertRegex(
            self.fringe("video", a, "dragon -o x", status=2).stderr, "location 2: its formula"
        )

    def test_looks_of_different_kinds_fade(self):
        view = "--center -0.5,0 --radius 1.2 --mapping fixed"
        a, b = self.place("a", view), self.place("b", f"{view} --colouring stripes")
        first, middle, last = (f.pixels() for f in self.frames(a, b, SMALL, "--frames 3"))
        self.assertGreater(mean_difference(first, last), 20)
        self.assertLess(
            mean_difference(middle, [(x + y) / 2 for x, y in zip(first, last, strict=True)]), 1
        )

    def test_from_replaces_the_home_view(self):
        start = self.place("a", "--center -0.7,0.3 --radius 0.25")
        frames = self.frames(
            "--from", start, "--center -0.75,0.2 --radius 0.015625", SMALL, "--fps 2"
        )
        self.assertEqual(len(frames), 8)
        self.assertAlmostEqual(pair(frames[0].location["center"]), -0.7 + 0.3j, 6)
        self.assertEqual(
            (frames[0].location["radius"], frames[-1].location["center"]), ("0.25", "-0.75,0.2")
        )

    def test_a_dive_spins_and_cycles(self):
        view = "--center -0.2,0.9 --radius 0.3 --size 64x36 --iterations 30"
        view += " --mapping fixed --cycle-length 16"
        for axis in "up", "down":
            frames = self.frames(
                view, "--imaginary-axis", axis, "--frames 11 --fps 5 --spin 30 --cycle 0.2"
            )
            self.assertEqual(
                [frames[i].location["rotation"] for i in (0, 5, 10)], ["-60", "-30", "0"]
            )
            self.assertAlmostEqual(float(frames[5].location["offset"]), -0.2)
            self.assert_is_its_location(5, 8)  # resampled, so a little softer

    def test_every_shard_has_work_and_they_share_an_orbit(self):
        # This centre is periodic only after a million steps, so its orbit is slow.
        place = (
            "--center -0.75,0.00001 --radius 1e-30 --iterations 400000 --size 2x2 --frames 40 -o f"
        )
        self.fringe("video", place, "--shard 39/40")
        (orbit,) = Path().glob("f.parts-*/orbits/*.orbit")
        self.assertEqual([p.name for p in Path("f").iterdir()], ["00039.png"])
        made, whole = orbit.stat().st_ino, orbit.read_bytes()
        self.fringe("video", place, "--shard 38/40")
        self.assertEqual(orbit.stat().st_ino, made)
        # A damaged one is made again.
        orbit.write_bytes(whole[:-999] + bytes([whole[-999] ^ 1]) + whole[-998:])
        self.fringe("video", place, "--shard 37/40")
        self.assertNotEqual(orbit.stat().st_ino, made)
        self.assertEqual(orbit.read_bytes()[-9999:-8], whole[-9999:-8])

    def test_render_keeps_an_orbit_only_when_asked(self):
        job = "render --center -1.9,0 --radius 1e-17000 --iterations 14000 --size 4x2"
        cache = {"XDG_CACHE_HOME": str(Path("cache").resolve())}
        with mock.patch.dict(os.environ, cache):
            self.fringe(job, "--counts a.npy")
            self.assertEqual(list(Path().glob("cache/fringe/orbits/*")), [])
            self.fringe(job, "--counts b.npy --keep-orbits always")
            (orbit,) = Path().glob("cache/fringe/orbits/*")
            made = orbit.stat().st_ino
            self.fringe(job, "--counts c.npy --keep-orbits always")
        self.assertEqual(orbit.stat().st_ino, made)
        self.assertEqual(Path("a.npy").read_bytes(), Path("c.npy").read_bytes())

    def test_exponential_map(self):
        width, height, centre = 72, 8, -0.75 + 0.2j
        view = f"--center -0.75,0.2 --radius 0.1 --size {width}x{height} --iterations 50"
        self.fringe("video --exponential-map -o zoom", view)
        self.assertEqual(self.files(), [f"zoom.{i:08}.exr" for i in range(5)])
        for strip in 0, 2:
            counts = read_exr(f"zoom.{strip:08}.exr")[1]["N"]
            corner = math.hypot(width, height) / 2 * (0.2 * 2**strip / height)
            for i, count in enumerate(counts):
                u, v = i % width + 0.5, i // width + 0.5
                c, z, n = (
                    centre + cmath.rect(corner * 2 ** (-v / height), 2 * math.pi * u / width),
                    0,
                    0,
                )
                while abs(z) <= 256 and n <= 50:
                    z, n = z * z + c, n + 1
                self.assertEqual(count, n + 1024 if n <= 50 else 2**32 - 1)


if __name__ == "__main__":
    unittest.main()
