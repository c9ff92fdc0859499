"""Other programs' formulas and looks. Expected values follow those programs' own definitions."""

import base64
import cmath
import gzip
import itertools
import math
import unittest
from pathlib import Path

from support.harness import Case, read_npy

SAMPLES = Path(__file__).parents[1] / "samples"
KFR = "Re: -0.5\nIm: 0.1\nZoom: 1.5\nIterations: 60\n"
PLAIN = "0,0,0,0,0,0,0;0"
WIDTH, HEIGHT = 24, 16


def fold(z):
    return complex(abs(z.real), abs(z.imag))


def escape(step, z, c, radius, limit):
    """The count and the last iterate, or None."""
    for n in range(1, limit + 1):
        if abs(z := step(z, c, n)) > radius:
            return n, z
    return None


def square(z, c, _):
    return z * z + c


class Peers(Case):
    def save(self, name, text):
        Path(name).write_text(text)
        return name

    def open(self, name, text, *words):
        return self.info(self.save(name, text), *words)

    def says(self, name, text, *words, status=0):
        return self.fringe("info", self.save(name, text), *words, status=status).stderr

    def pixels(self, name):
        """Each pixel's place in an upright view, and its colour."""
        location = self.info(name)
        centre = complex(*map(float, location["center"].split(",")))
        side = 2 * float(location["radius"]) / HEIGHT
        up = 1 if location["imaginary-axis"] == "up" else -1
        rgb = self.paint(name, f"--size {WIDTH}x{HEIGHT} --dither off")
        for i in range(WIDTH * HEIGHT):
            x, y = i % WIDTH + 0.5 - WIDTH / 2, HEIGHT / 2 - i // WIDTH - 0.5
            yield centre + side * complex(x, up * y), tuple(rgb[3 * i : 3 * i + 3])

    def assert_orbits(self, name, step, start=lambda c: 0, steps=3):
        """Compares the iterate after a few steps, at four points near 0."""
        view = f"--center 0.1,0.2 --radius 0.2 --imaginary-axis down --iterations {steps}"
        self.fringe("render", name, view, "--escape-radius 1e6 --size 2x2 --final f.npy")
        parts = read_npy("f.npy")[1]
        for i, c in enumerate((0.1j, 0.2 + 0.1j, 0.3j, 0.2 + 0.3j)):
            z = start(c)
            for n in range(1, steps + 1):
                z = step(z, c, n)
            self.assertAlmostEqual(complex(*parts[2 * i : 2 * i + 2]), z, 6, Path(name).read_text())

    def test_one_place_in_every_format(self):
        for path in SAMPLES.glob("valley.*"):
            location = self.info([str(path)], "--entry 1")
            self.assertEqual(
                [location[k] for k in ("center", "radius", "iterations")],
                ["-0.74531234567890123456789012345,0.1127", "0.004", "1500"],
                path,
            )
            is_down = path.name[7:] in ("kfr", "xpf", "toml")
            self.assertEqual(location["imaginary-axis"], "down" if is_down else "up", path)

    def test_contents_outweigh_a_wrong_extension(self):
        for kind, wrong in ("ini", "toml"), ("upr", "ugr"), ("mdz", "map"), ("kfr", "fringe"):
            text = (SAMPLES / f"valley.{kind}").read_text()
            self.assertEqual(self.open(f"a.{wrong}", text), self.open(f"a.{kind}", text))

    def test_a_format_that_is_not_read_is_named(self):
        for name, text, cause in [
            ("a.frm", "Mandel { z = 0: z = z*z + pixel, |z| < 4 }", "Fractint's formulas"),
            ("a.txt", "(initstate)\n(animateview 0 0 1 1)", "XaoS animation"),
            ("a.gif", "GIF89a\0\0\1", "a GIF"),
            ("a.txt", "int main() { return 0; }", "not a location"),
            ("a.txt", "Scores\n1 2 3", "not a location"),
            ("a.ini", "[fractint]\nsound=off", "no .location."),
            ("a.toml", "[[location]]\nre = '0'\nzoom = '2'", "no Fraktaler"),
            ("a.upr", "a {\n::" + "Ab1+" * 9 + "\n}", "compressed"),
            ("a.upr", 'a { formula: filename="x.ufm" entry="Y" }', "Y in x.ufm"),
            ("a.xpf", "(formula 'octo)(view 0 0 1 1)", "octo"),
            ("a.par", "a { type=formula formulaname=x }", "type=formula"),
        ]:
            self.assertRegex(self.says(name, text, status=2), cause)

    def test_a_key_is_reproduced_or_named(self):
        for kind, line, key in [
            ("kfr", "Novelty: 1", "Novelty"),
            ("kfr", "BailoutNormPreset: 2", "bailout norm"),
            ("f3.toml", "[postprocessing]\ngamma = 2.0", "gamma"),
            ("xpf", "(filter 'emboss #t)", "emboss"),
            ("ini", "[texture]\nimage = stone.jpg", "texture.image"),
            ("fdn", "palette=3", "palette"),
            ("toml", 'coloring_type = "stripe"', "stripe"),
            ("fct", "bailfunc=2", "bailfunc"),
        ]:
            text = (SAMPLES / f"valley.{kind}").read_text()
            self.assertNotIn(key, self.says(f"a.{kind}", text))
            self.assertIn(key, self.says(f"a.{kind}", f"{text}\n{line}\n"))
        self.assertEqual(self.says("a.par", "a { reset float=y passes=1 sound=off }"), "")
        self.assertIn("ranges", self.says("a.par", "a { reset ranges=1/5/9 }"))
        self.assertIn("shader", self.says("a.kfp", "Colors: 1,2,3,\nUseOpenGL: 1"))

    def test_a_fringe_file_as_people_paste_it(self):
        text = 'Look:\n```ini\nradius = "0.5"  # near\ninterior = #ff8000 # orange\n```\nNice?'
        location = self.open("pasted", text)
        self.assertEqual((location["radius"], location["interior"]), ("0.5", "ff8000"))
        self.assertIn("line 3", self.says("pasted", "```\nradius = 1\nsize = x\n```", status=2))

    def test_kalles_fraktalers_types(self):
        a = 0.5 - 0.25j
        for number, power, step in [
            (2, 3, lambda z: fold(z**3)),
            (4, 3, lambda z: complex(-z.real, z.imag) ** 3),
            (7, 2, lambda z: complex(z.real, -abs(z.imag)) ** 2),
            (24, 4, lambda z: complex((z**4).real, 4 * z.real * z.imag * abs((z * z).real))),
            (45, 4, lambda z: a * z * z + z**4),
            (61, 5, lambda z: z * z * fold(z) ** 3),
            (74, 3, lambda z: z**3 * abs(z) ** a.real),
            (93, 2, cmath.cos),
            (98, 3, lambda z: z - ((z + 1) ** 3 - 1) / (3 * (z + 1) ** 2)),
            (101, 2, lambda z: z**4 / (4 * (z + 1) * (z * z + 2 * z + 2))),
        ]:
            more = f"FractalType: {number}\nPower: {power}\nFactorAR: 0.5\nFactorAI: -0.25\n"
            name = self.save("a.kfr", KFR + more + "SeedR: -0.25\nSeedI: 0.125\n")
            self.assert_orbits(name, lambda z, c, _, f=step: f(z) + c, lambda _: -0.25 + 0.125j)

    def test_kalles_fraktalers_hybrids(self):
        hybrid = KFR + "UseHybridFormula: 1\nHybridFormula: "
        ship = self.open("a.kfr", hybrid + f"0/1|1,1,0,0,2,1,0;{PLAIN}")
        self.assertEqual((ship["formula"], ship["power"]), ("burning-ship", "2"))
        cube, two = f"0,0,0,0,3,1,0;{PLAIN}", f"0,0,0,0,2,0,1;1,1,0,0,1,1,0;1|0,0,1,0,1,1,0;{PLAIN}"
        self.assert_orbits(
            self.save("a.kfr", hybrid + f"0/2|{cube}/1|{two}"),
            lambda z, c, n: (z**3 if n % 3 else -(1j * z * z - fold(z)).conjugate()) + c,
            steps=6,
        )
        # One step before the loop only takes 0 to c.
        self.assert_orbits(
            self.save("a.kfr", hybrid + f"1/1|{two}/1|{cube}"), lambda z, c, _: z**3 + c
        )
        self.assertIn(
            "before its loop", self.says("a.kfr", hybrid + f"1/2|{two}/1|{cube}", status=2)
        )

    def test_kalles_fraktalers_old_rotation(self):
        old = self.open("a.kfr", KFR + "Rotate: 0.785398\nRatio: 360.000000\n")
        self.assertEqual(
            (old["rotation"], old["stretch"], old["imaginary-axis"]), ("-45", "1", "down")
        )
        self.assertEqual(self.open("a.kfr", KFR + "Ratio: 90\n")["stretch"], "2")

    def test_kalles_fraktalers_look(self):
        look = "InteriorColor: 255,128,0,\nColorOffset: 512\nIterDiv: 0.02\n"
        look += "Colors: 255,0,0,0,255,255,\n"
        for more, radius, curve in [
            ("BailoutRadiusPreset: 1\nFlat: 1", 2, lambda n, _: n),
            ("SmoothMethod: 0", 1e4, lambda _, smooth: smooth),
            ("ColorMethod: 1", 1e4, lambda _, smooth: math.sqrt(smooth)),
            ("ColorMethod: 3", 1e4, lambda _, smooth: math.log(smooth)),
        ]:
            for c, colour in self.pixels(self.save("a.kfr", KFR + look + more)):
                expected = (0, 128, 255)
                if end := escape(square, 0, c, radius, 60):
                    smooth = end[0] - math.log2(math.log(abs(end[1])) / math.log(radius))
                    place = (curve(end[0] - 1, smooth) / 0.02 + 512) / 1024
                    yellow = 255 * (1 - math.cos(2 * math.pi * place)) / 2
                    expected = (yellow, yellow, 255 - yellow)
                self.assertLess(math.dist(colour, expected), 3, (more, c))

    def test_kalles_fraktalers_slopes(self):
        look = "Colors: 128,128,128,\nSlopes: 1\nSlopePower: 90\nSlopeRatio: 80\nSlopeAngle: 30\n"

        def smooth(c):
            n, z = escape(square, 0, c, 1e4, 60)
            return n - math.log2(math.log(abs(z)))

        # It takes differences between pixels, and scales them to a picture 360 high.
        along, pixel = cmath.rect(1e-6, math.radians(30)), 2 * (2 / 1.5) / 360
        for c, colour in self.pixels(self.save("a.kfr", KFR + look)):
            if escape(square, 0, c, 1e4, 20):
                slope = 90 * (smooth(c - along) - smooth(c)) / 1e-6 * pixel
                share = 0.8 * math.atan(abs(slope)) / (math.pi / 2)
                self.assertAlmostEqual(
                    colour[0], 128 + share * (127 if slope < 0 else -128), delta=4
                )

    def test_what_the_first_release_wrote_keeps_its_meaning(self):
        keys = "FractalType: 4\nPower: 3\nRotateAngle: 0\nStretchAngle: 0\nStretchAmount: 0\n"
        old = self.open(
            "a.kfr", KFR + keys + "ImagPointsUp: 1\nSmooth: 1\nSlopes: 1\nColors: 1,2,3,"
        )
        self.assertEqual(
            [old[k] for k in ("format", "formula", "power", "mapping", "shading", "escape-radius")],
            ["1", "tricorn", "3", "balanced", "slope", "256"],
        )

    def test_fraktalers_opcodes(self):
        plain = self.open("a.toml", '[[formula]]\nopcodes = "sqr add"')
        self.assertEqual((plain["formula"], plain["power"]), ("mandelbrot", "2"))
        lines = [
            lambda z: (z * fold(z)) ** 2,
            lambda z: complex(abs((z**3).real), -(z**3).imag) * cmath.rect(1, math.radians(25)),
            lambda z: complex(-z.real, abs(z.imag)) ** 3,
        ]
        text = '[[formula]]\nopcodes = "absx absy mul sqr add"\n'
        text += '[[formula]]\nopcodes = "store sqr mul negx absx negy rot{25} add"\n'
        text += "[[formula]]\nabs_y = true\nneg_x = true\npower = 3\n"
        name = self.save("a.toml", text)
        self.assert_orbits(name, lambda z, c, n: lines[(n - 1) % 3](z) + c, steps=6)
        self.assertIn('"cube"', self.says("a.toml", '[[formula]]\nopcodes = "cube add"', status=2))

    def test_folded_formulas_are_written_for_both(self):
        view = "--center -0.3,0.2 --radius 1.1 --rotation 20 --iterations 30"
        view += " --stretch 2 --stretch-angle 7"
        for formula, name, line in [
            ("celtic --power 5", "a.f3.toml", 'opcodes = "store sqr sqr mul absx add"'),
            ("mandelship", "a.f3.toml", "abs_x = true"),
            ("buffalo --power 3", "a.kfr", "FractalType: 2"),
            ("tricorn --power 3", "a.kfr", f"HybridFormula: 0/1|0,0,0,1,3,1,0;{PLAIN}"),
            ("celtic-ship", "a.kfr", "UseHybridFormula: 1"),
            ("cubic --a 0.5,0.25", "a.kfr", "FractalType: 42"),
        ]:
            self.fringe("info --formula", formula, view, "-o", name)
            self.assertIn(line, Path(name).read_text().splitlines())
            self.fringe("render --size 16x9 --counts a.npy --formula", formula, view)
            self.fringe("render --size 16x9 --counts b.npy", name)
            self.assertEqual(read_npy("a.npy"), read_npy("b.npy"), formula)
        self.assertIn("folded", self.fringe("info --formula nova -o a.toml", status=2).stderr)

    def test_fractints_types(self):
        text = "a { type=manzpower params=0/0/3 }\nb { type=julia4 }\nc { type=newtbasin params=5 }"
        cubic, quartic, roots = (self.open("a.par", text, "--entry", e) for e in "abc")
        self.assertEqual((cubic["formula"], cubic["power"]), ("mandelbrot", "3"))
        self.assertEqual((quartic["power"], quartic["julia"]), ("4", "0.6,0.55"))
        self.assertEqual((roots["formula"], roots["function"]), ("newton", "z^5 - 1"))
        p = 0.25 - 0.5j
        for keys, start, step in [
            ("type=mandel", lambda c: c + p, square),
            ("type=mandellambda", lambda c: 0.5 + p, lambda z, c, _: c * z * (1 - z)),
            (
                "type=magnet1m",
                lambda c: p,
                lambda z, c, _: ((z * z + c - 1) / (2 * z + c - 2)) ** 2,
            ),
            (
                "type=lambdafn function=cosxx",
                lambda c: c,
                lambda z, c, _: p * cmath.cos(z).conjugate(),
            ),
            (
                "type=fn+fn function=flip/sqr",
                lambda c: c,
                lambda z, c, _: p * z.conjugate() * 1j + z * z / 2,
            ),
            (
                "type=julia invert=0.1/1/0",
                lambda c: 1 + 0.1 / (c - 1).conjugate(),
                lambda z, c, _: z * z + p,
            ),
        ]:
            name = self.save("a.par", f"a {{ {keys} params=0.25/-0.5/0.5 }}")
            self.assert_orbits(name, step, start, steps=2)
        # z1 = z0^2 + p, and z2 = z1^2 + p + q z0
        name = self.save("a.par", "a { type=phoenix params=0.25/-0.5 }")
        self.assert_orbits(name, lambda z, c, n: z * z + 0.25 - 0.5 * c * (n - 1), lambda c: c, 2)

    def test_fractints_colours(self):
        Path("GREYS.MAP").write_text("".join(f"{i} {i} {i}\n" for i in range(256)) + "1 2 3\n" * 99)
        named = self.open("a.par", "a { reset colors=@greys.map }")
        self.assertEqual(named["colormap"].split()[1:], [f"{i:02x}" * 3 for i in range(1, 256)])
        scale = 255 / math.log(20000)
        for keys, radius, inside, number in [
            ("bailout=16 inside=0", 4, 0, lambda n: (n - 1) % 255 + 1),
            ("", 2, 1, lambda n: (n - 1) % 255 + 1),
            ("logmap=yes inside=200", 2, 200, lambda n: min(n, int(scale * math.log(n)) + 1)),
            ("logmap=old", 2, 1, lambda n: int(scale * math.log(n)) + 1),
        ]:
            view = "reset=2004 center-mag=0.2501/0/4000 maxiter=20000"
            text = f"a {{ {view} {keys} colors=@greys.map }}"
            for c, colour in self.pixels(self.save("a.par", text)):
                end = escape(square, 0, c, radius, 300 if colour[0] == inside else 20000)
                self.assertEqual(colour[0], number(end[0] - 1) if end else inside, (keys, c))
        self.assertIn("lost.map", self.says("a.par", "a { reset colors=@lost.map }"))
        # With no colours of its own it has the VGA's, which begin with those of text.
        vga = self.open("a.par", "a { reset }")["colormap"].split()
        self.assertEqual(
            [vga[i] for i in (1, 6, 15, 32, 40)], ["0000aa", "aa5500", "ffffff", "0000ff", "ff0000"]
        )

    def test_a_broken_entry_spoils_no_other(self):
        text = "a { reset maxiter=11\nb { reset maxiter=22 }\nc { reset maxiter=33"
        for entry, limit in zip("abc", ("11", "22", "33"), strict=True):
            self.assertEqual(self.open("a.par", text, "--entry", entry)["iterations"], limit)

    def test_xaos(self):
        view = "(initstate)(view 0 0 1 1)"
        turned = self.open("a.xpf", "(initstate)(angle 30)(view 0 0 8 1)")
        self.assertEqual((turned["rotation"], turned["radius"]), ("-30", "3"))
        for commands, start, step in [
            ("(perturbation 0.1 0.2)", lambda c: c + 0.1 + 0.2j, square),
            ("(plane 3)", lambda c: c / 2 - c * c / 4, lambda z, c, _: z * z + c / 2 - c * c / 4),
            (
                '(formula \'user)(usrform "SIN(Z)^2+C")',
                lambda c: c,
                lambda z, c, _: cmath.sin(z) ** 2 + c,
            ),
            (
                '(formula \'user)(usrform "SIN(Z)^2+C")(usrformInit "2C")',
                lambda c: 2 * c,
                lambda z, c, _: cmath.sin(z) ** 2 + c,
            ),
        ]:
            self.assert_orbits(self.save("a.xpf", view + commands), step, start)
        # This plane keeps the iterates off the axes, where they have no sign.
        for name, f in [
            ("barnsley", lambda z, c: c * (z + (1 if z.real < 0 else -1))),
            ("barnsley2", lambda z, c: c * (z + (1 if (c * z).imag < 0 else -1))),
            ("barnsley3", lambda z, c: z * z - 1 + c * min(z.real, 0)),
        ]:
            self.save("a.xpf", f"{view}(formula '{name})(julia #f)(plane 2)")
            self.assert_orbits("a.xpf", lambda z, c, _, f=f: f(z, 1 / c + 0.25))
        # XaoS 4.2.1 draws these, in turn, for the interior and for counts of 0 to 2.
        name = self.save("a.xpf", "(initstate)(palette 1 713934512 0)(view 0 0 4.4 4.4)")
        seen = {(escape(square, 0, c, 2, 170) or (0,))[0]: rgb for c, rgb in self.pixels(name)}
        for count, colour in enumerate([(17, 6, 5), (27, 15, 10), (38, 24, 15), (48, 33, 20)]):
            self.assertLess(math.dist(seen[count], colour), 3)

    def test_xaos_user_formulas(self):
        def user(text):
            return (
                f'(initstate)(formula \'user)(usrform "{text}")(usrformInit "c+.3")(view 0 0 1 1)'
            )

        for text, f in [
            ("SQRT(Z^6)(1-Z)", lambda z: cmath.sqrt(z**6) * (1 - z)),
            ("cot(z)coth(z)/9", lambda z: 1 / cmath.tan(z) / cmath.tanh(z) / 9),
            ("asin(z)acos(z)", lambda z: cmath.asin(z) * cmath.acos(z)),
            ("atan(z)acot(z)", lambda z: cmath.atan(z) * cmath.atan(1 / z)),
            (
                "logn(5;z)+log2(z)log10(z)",
                lambda z: cmath.log(z, 5) + cmath.log(z, 2) * cmath.log10(z),
            ),
            ("powd(z,{1.5;7})pow(z;[1,1])", lambda z: z**1.5 * z ** (1 + 1j)),
            ("sqr(z)", lambda z: z**z),
            ("z^2^1.5", lambda z: (z**2) ** 1.5),
            ("-2^2 z/2z--pi_2/pi2", lambda z: 2 * z * z + 0.25),
        ]:
            name = self.save("a.xpf", user(text + "+c"))
            self.assert_orbits(name, lambda z, c, _, f=f: f(z) + c, lambda c: c + 0.3, steps=2)
        for text, cause in [
            ("RTNI(Z;12;6)", "function rtni"),
            ("z^2+n", "name n"),
            ("pow(z)", "lacks a ;"),
            ("z^2+", "ends too soon"),
            ("z%2", "stray %"),
            ("(" * 40 + "z" + ")" * 40, "nested"),
        ]:
            self.assertIn(cause, self.says("a.xpf", user(text), status=2))
        ship = '(formula \'user)(usrform "POWI(RABS(Z)+I*RABS(IM(Z));2)+C")(view 0 0 5 5)'
        self.assertEqual(self.open("a.xpf", ship)["formula"], "burning-ship")
        few = '(palettecolors "102030")(view 0 0 1 1)'
        self.assertIn("1 colours, not 31", self.says("a.xpf", few, status=2))

    def test_fractints_insides(self):
        Path("greys.map").write_text("".join(f"{i} {i} {i}\n" for i in range(256)))
        for inside, number in [
            ("zmag", lambda orbit: int(abs(orbit[-1]) ** 2 * 30 + 1)),
            ("bof60", lambda orbit: int(75 * min(map(abs, orbit)))),
            ("bof61", lambda orbit: orbit.index(min(orbit, key=abs)) + 1),
        ]:
            text = f"a {{ reset center-mag=-0.5/0.3/2 maxiter=61 inside={inside} colors=@greys }}"
            self.assertEqual(self.says("a.par", text), "")
            for c, colour in self.pixels("a.par"):
                if not escape(square, 0, c, 2, 61):
                    orbit = list(itertools.accumulate([c] * 61, lambda z, c: z * z + c))
                    self.assertEqual(colour[0], number(orbit), (inside, c))

    def test_an_inside_that_is_only_alike_is_shaded_and_named(self):
        for name, text, interior, cause in [
            ("a.par", "a { reset inside=atan }", "angle", "inside=atan"),
            ("a.par", "a { reset inside=period }", "period", "inside=period"),
            ("a.par", "a { reset inside=zmag logmap=yes }", "zmag", "inside=zmag"),
            ("a.xpf", "(incoloring 7)(view 0 0 1 1)", "zmag", "incoloring=7"),
        ]:
            self.assertIn(cause, self.says(name, text))
            self.assertEqual(self.info(name)["interior"], interior)

    def test_ultra_fractals_transfers(self):
        text = "a { mapping: center=-0.5/0.3 magn=1.5 formula: maxiter=30 p_bailout=4 outside: "
        text += "density=7 offset=40 transfer=%s gradient: index=0 color=0 index=200 color=255 }"
        for name, f in [
            ("sqr", lambda x: x**2),
            ("sqrt", math.sqrt),
            ("cube", lambda x: x**3),
            ("cuberoot", lambda x: x ** (1 / 3)),
            ("log", math.log),
            ("exp", math.exp),
            ("sin", math.sin),
            ("arctan", math.atan),
        ]:
            self.assertEqual(self.says("a.upr", text % name), "")
            is_new = name not in ("sqrt", "cuberoot", "log")
            self.assertEqual(self.info("a.upr")["format"], "3" if is_new else "2")
            for c, colour in self.pixels("a.upr"):
                if (end := escape(square, 0, c, 2, 30)) and end[0] > 1:
                    place = (f(7 * 0.01 * (end[0] - 1)) + 0.1) % 1
                    red = 255 * (1 - abs(2 * place - 1))
                    self.assertAlmostEqual(colour[0], red, delta=1.5, msg=(name, c))

    def test_fractadynes_old_zoom(self):
        for keys, radius in [
            ("center_x=0", "0.15"),
            ("version=0.2.9 (build 1)\ncenter_re=0", "0.15"),
            ("version=0.2.21\ncenter_re=0", "0.2"),
        ]:
            self.assertEqual(
                self.open("a.fdn", f"app=Fractadyne\n{keys}\nzoom=10")["radius"], radius
            )

    def test_mdz(self):
        head = "mdz fractal settings 0.1.0\nsettings\nfractal mandel-celtic hybrid\ndepth 50\n"
        edges = self.open("a.mdz", head + "aspect 2\nxmin -2\nxmax 1\nymax 1\n")
        self.assertEqual((edges["center"], edges["radius"]), ("-0.5,0.25", "0.75"))
        self.assert_orbits(
            "a.mdz",
            lambda z, c, n: (z * z if n % 2 else complex(abs((z * z).real), (z * z).imag)) + c,
            steps=4,
        )

    def test_gnofract(self):
        body = (
            "x=-0.8\ny=0.156\nz=0.25\nsize=4\nxz=1.5707963267949\nyw=1.5707963267949\nyflip=False\n"
        )
        packed = base64.encodebytes(gzip.compress(body.encode())).decode()
        head = "gnofract4d parameter file\nversion=3.10\n"
        julia = self.open("a.fct", f"{head}compressed=[\n{packed}]\n")
        self.assertEqual(
            [julia[k] for k in ("julia", "center", "radius")], ["-0.8,0.156", "0.25,0", "1.5"]
        )
        # Turning x to z and y to w keeps the axes. Turning x to w and y to z exchanges them.
        for turns, flip, axis, rotation in [
            ("xz=Q\nyw=Q", False, "up", 0),
            ("xz=Q\nyw=Q", True, "down", 0),
            ("xz=Q\nyw=-Q\nzw=0.5", False, "down", -math.degrees(0.5)),
            ("xw=Q\nyz=Q", False, "up", 90),
        ]:
            text = f"{head}{turns.replace('Q', str(math.pi / 2))}\nyflip={flip}\n"
            turned = self.open("a.fct", text)
            self.assertEqual(turned["imaginary-axis"], axis, text)
            self.assertAlmostEqual(float(turned["rotation"]), rotation, 6, text)
        self.assertIn("oblique", self.says("a.fct", head + "xz=0.5", status=2))
        self.assertIn(
            "damaged", self.says("a.fct", f"{head}compressed=[\n{packed[:40]}\n]", status=2)
        )


if __name__ == "__main__":
    unittest.main()
