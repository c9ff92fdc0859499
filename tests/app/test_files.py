"""Other programs' locations and palettes."""

import cmath
import math
import struct
import unittest
import zlib
from pathlib import Path

from support.harness import Case, png_chunk, read_npy

SAMPLES = Path(__file__).parents[1] / "samples"


def sample(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


class Files(Case):
    def open(self, name, text, *words):
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return self.info([name], *words)

    def refuse(self, name, text, cause, *words):
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        self.assertRegex(self.fringe("info", name, *words, status=2).stderr, cause)

    def colours(self, name, text, *words):
        return self.open(name, text, *words)["colormap"].split()

    def place_of(self, name, x, y):
        """Where pixel (x, y) of a 4x3 picture lies, as the first iterate shows it."""
        self.fringe("render", name, "--size 4x3 --iterations 1 --final f.npy")
        return complex(*read_npy("f.npy")[1][2 * (4 * y + x) :][:2])

    def test_version_1_opens_whole(self):
        text = sample("version-1.fringe")
        Path("a.fringe").write_text(text)
        for line in text.splitlines()[1:]:
            self.assertIn(line + "\n", self.fringe("info a.fringe").stdout)
        self.refuse("b.fringe", "format = 4\nnovelty = 1", "newer Fringe")

    def test_every_sample_reads_the_same_however_it_is_saved(self):
        for path in sorted(SAMPLES.iterdir()):
            text = sample(path.name)
            expected = self.open(path.name, text, "--entry 1")
            spaced = "\n\n" + "".join(f"  {line} \t\n\n" for line in text.splitlines())
            forms = [text.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")]
            forms += [text.replace("\n", "\r\n"), text.replace("\n", "\r"), spaced]
            forms += [] if path.suffix == ".par" else [text.upper()]  # its colours have case
            for form in forms:
                self.assertEqual(
                    self.open("Café " + path.name.upper(), form, "--entry 1"), expected
                )
            self.assertEqual(self.open("no-extension", text, "--entry 1"), expected)

    def test_kfr(self):
        ship = self.open("a.kfr", "Re: 1\nRe: 0.5\nIm: 0\nZoom: 1E4000\nFractalType: 1\nPower:\n")
        self.assertEqual(
            [ship[k] for k in ("formula", "power", "center", "radius")],
            ["burning-ship", "2", "0.5,0", "2e-4000"],
        )
        self.assertEqual(
            self.colours("a.kfr", sample("valley.kfr")), ["cycle:", "ff8000", "0a141e"]
        )
        self.refuse("a.kfr", "Re: 0\nIm: 0\nFractalType: 103", "line 3: FractalType 103")
        self.refuse("a.kfr", "Zoom: 1\nUseHybridFormula: 1\nHybridFormula: 0/1|x", "hybrid")
        self.refuse("a.kfr", "Re: -0,75\nIm: 0", "line 1: .*comma")
        self.refuse("a.kfr", "Re: 0\nIm: 0\n\nZoom: 1,5", "line 4: .*comma")

    def test_kfr_is_written(self):
        view = "--formula tricorn --power 3 --center 0.1,-1e-90 --radius 4e-80 --rotation 20"
        self.fringe("info", view, "--stretch 4 --stretch-angle 7 --iterations 77 -o a.kfr")
        lines = set(Path("a.kfr").read_text().splitlines())
        self.assertLess({"Zoom: 5e79", "FractalType: 4", "StretchAmount: 2", "Im: -1e-90"}, lines)
        back, given = self.info("a.kfr"), self.info(view, "--stretch 4 --stretch-angle 7")
        for name in "formula power center radius rotation stretch stretch-angle".split():
            self.assertEqual(back[name], given[name])
        self.assertIn("Julia", self.fringe("info dragon -o b.kfr", status=2).stderr)

    def test_turned_and_stretched_views(self):
        def turn(degrees):
            return cmath.rect(1, math.radians(degrees))

        def stretch(z, angle):
            z /= turn(angle)
            return complex(2 * z.real, z.imag / 2) * turn(angle)

        corner = complex(1.5, 1) * 4 / 3  # the top right pixel, at a zoom of 1, with y up
        kfr = "Re: 0\nIm: 0\nZoom: 1\nRotateAngle: 30\nStretchAngle: 10\nStretchAmount: 1\n"
        toml = "[transform]\nrotate = 30\nstretch_angle = 10\nstretch_amount = 100\n"
        down = stretch(corner.conjugate() * turn(30), 10)
        for name, text, expected in [
            ("a.kfr", kfr, down),
            ("a.kfr", kfr + "ImagPointsUp: 1", down.conjugate()),
            ("a.toml", f"location.zoom = '1'\n{toml}", stretch(corner, 10) * turn(30)),
            (
                "a.toml",
                f"location.zoom = '1'\n{toml}reflect = true",
                stretch(corner.conjugate(), 10) * turn(-30),
            ),
            ("a.par", "a { center-mag=0/0/0.5/1/30 }", corner * turn(-30)),
            ("a.par", "a { center-mag=0/0/0.5/2/0/45 }", complex(1 + 4 / 3, 4 / 3)),
            # Top left 0,4; bottom right 8,3; bottom left 0,0. The pixel is 7/8 across and 5/6 up.
            ("a.par", "a { corners=0/8/3/4/0/0 }", (8 + 3j) * 7 / 8 + 4j * 5 / 6),
        ]:
            Path(name).write_text(text)
            self.assertAlmostEqual(self.place_of(name, 3, 0), expected, 7, text)

    def test_fraktaler(self):
        plain = self.open("a.toml", 'program = "fraktaler-3"')
        self.assertEqual(
            [plain[k] for k in ("center", "radius", "iterations", "size")],
            ["0,0", "2", "1024", "1024x576"],
        )
        ship = self.open("a.toml", "formula = [{abs_x = true, abs_y = true, power = 3}]")
        self.assertEqual((ship["formula"], ship["power"]), ("burning-ship", "3"))
        self.assertEqual(self.open("a.toml", "[[formula]]\nneg_y = true")["formula"], "tricorn")
        self.refuse("a.toml", '\nlocation.real = "0,5"', "line 2: .*comma")
        self.refuse("a.toml", 'location.real = """0.5', "never ends")
        self.refuse("a.toml", "[tool]\nname = 'x'", "no Fraktaler")

    def test_fractint(self):
        text = sample("valley.par")
        self.refuse("a.par", text, r"1  Valley\n +2  Lace à jour\n +3  Other\n.*--entry")
        julia = self.open("a.par", text, ["--entry", "lace à jour"])
        self.assertEqual(
            [julia[k] for k in ("julia", "center", "radius", "iterations")],
            ["-0.8,0.156", "0.5,0.25", "0.75", "150"],
        )
        self.assertEqual(
            self.colours("a.par", text, "--entry 1")[:6],
            ["cycle:", "550000", "aa0000", "ff0000", "00ff00", "a2a2a2"],  # from colour 1 on
        )
        self.refuse("a.par", text, "type=lorenz", "--entry 3")
        self.refuse("a.par", text, "no entry", "--entry 4")
        self.refuse("a.par", "a {\n type=mandel\n corners=0,5/1/0/1 }", "line 3: .*comma")

    def test_palettes(self):
        self.assertEqual(
            self.colours("a.map", sample("dusk.map")), ["cycle:", "000010", "ff8000", "ffffff"]
        )
        self.assertEqual(self.colours("a.map", "256 0 1"), ["cycle:", "ff0001"])
        self.assertEqual(
            self.colours("a.gpl", sample("dusk.gpl")), ["cycle:", "000010", "ff8000", "ffffff"]
        )
        self.refuse("a.gpl", "GIMP Palette\nName: x\n0 0", "line 3")
        self.refuse("a.map", "0 0 0\n0 0 257", "line 2: blue")
        self.refuse("a.gpl", "GIMP Palette\n" + "0 0 0\n" * 1025, "more than 1024")
        self.assertEqual(self.colours("a.map", "0 700 0\n" + "0 0 0\n" * 255)[1], "00bc00")

    def test_a_gradient_keeps_its_own_stops(self):
        ugr = self.colours("a.ugr", sample("dusk.ugr"))
        self.assertEqual(ugr, ["cycle:", "fe0000@0", "0000fe@0.5"])  # at 0 and -200 of 400
        second = self.colours("a.ugr", sample("dusk.ugr"), "--entry Second")
        self.assertEqual(second, ["cycle:", "00ff00@0.0225"])
        # Black to red with its middle an eighth along; then round the hues to blue, through green.
        ggr = self.colours("a.ggr", sample("dusk.ggr"))
        self.assertEqual(ggr[:4], ["ramp:", "000000@0", "800000@0.125", "ff0000@0.5"])
        self.assertIn("00ff00@0.75", ggr)
        self.assertEqual(ggr[-1], "0000ff@1")
        # More stops than a palette holds are sampled evenly.
        bands = (f"{i}e-3 {i}.5e-3 {i + 1}e-3 0 0 0 1 1 1 1 1 0 0\n" for i in range(1000))
        self.assertEqual(len(self.colours("a.ggr", "GIMP Gradient\n1000\n" + "".join(bands))), 513)

    def test_a_map_is_read_to_its_last_colour(self):
        def ramp(count):
            return "".join(f"{i * 256 // count} 0 0\n" for i in range(count))

        reds = [f"{i // 2:02x}0000" for i in range(512)]
        self.assertEqual(self.colours("a.map", ramp(512) + "Made in 1993\n1 2 3")[1:], reds)
        self.assertEqual(self.colours("a.map", ramp(4096))[1::2], reds)
        self.assertIn("4096 colours", self.fringe("info a.map").stderr)

    def test_a_palette_never_moves_the_view_and_is_saved_inside(self):
        Path("a.kfp").write_text(sample("valley.kfr") + "FractalType: 43\n")
        self.assertEqual(self.info("a.kfp")["center"], "-0.75,0")
        self.fringe("render dragon --colormap a.kfp --size 2x2 -o p.png")
        Path("a.kfp").unlink()
        location = self.info("p.png")
        self.assertEqual(
            (location["center"], location["colormap"]), ("0,0", "cycle: ff8000 0a141e")
        )
        self.refuse("a.fringe", f"colormap = {SAMPLES}/dusk.map", "colormap")

    def test_other_programs_pngs(self):
        head = b"\x89PNG\r\n\x1a\n" + png_chunk(b"IHDR", struct.pack(">IIB4x", 1, 1, 8))
        body, end = png_chunk(b"IDAT", zlib.compress(bytes(2))), png_chunk(b"IEND", b"")
        kfr = png_chunk(b"zTXt", b"Comment\0\0" + zlib.compress(sample("valley.kfr").encode()))
        toml = png_chunk(b"tEXt", b"Comment\0" + sample("valley.f3.toml").encode())
        self.assertEqual(self.open("a.png", head + body + kfr + end)["radius"], "0.004")
        self.assertEqual(self.open("a.png", head + toml + body + end)["radius"], "0.004")
        title = png_chunk(b"tEXt", b"Comment\0A valley")
        for key, kind in (b"Metadata", "xpf"), (b"Fractadyne", "fdn"), (b"Other", "mdz"):
            text = key + b"\0\0" + zlib.compress(sample(f"valley.{kind}").encode())
            png = head + png_chunk(b"zTXt", text) + title + body + end
            self.assertEqual(self.open("a.png", png)["radius"], "0.004")
        self.refuse("a.png", head + body + end, "holds no location")
        software = png_chunk(b"tEXt", b"Software\0size = large")
        self.refuse("a.png", head + software + body + end, "holds no location")
        self.refuse("a.png", (head + toml)[:-9], "damaged")

    def test_limits_and_junk(self):
        self.refuse("a.kfr", b"Re: 0\n" * 3_000_000, "limit of 16 MiB")
        self.refuse("a.kfr", bytes(range(256)), "neither text")
        self.refuse("a.fringe", "\n", "empty")
        self.refuse("a.txt", "Dear diary", "not a location")
        self.refuse("a.fringe", "radius = 1\nthreads = 2", "line 2: .*threads")


if __name__ == "__main__":
    unittest.main()
