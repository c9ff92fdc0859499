"""16-bit PNG, JPEG, EXR and periods: what they hold, and that they open again."""

import cmath
import io
import math
import shutil
import struct
import subprocess
import unittest
import zlib
from pathlib import Path

from support.exr import predict, read_exr
from support.ffmpegs import find_ffmpeg
from support.harness import Case, level_of, mean_difference, read_npy

WIDTH, HEIGHT = 48, 40
VIEW = f"--center -0.5,0.3 --radius 1 --size {WIDTH}x{HEIGHT} --iterations 200 --backend cpu"
PIXEL = 2 / HEIGHT
BIAS, NO_COUNT = 1024, 0xFFFFFFFF


def point_of(index):
    y, x = divmod(index, WIDTH)
    return complex(-0.5 + (x + 0.5 - WIDTH / 2) * PIXEL, 0.3 - (y + 0.5 - HEIGHT / 2) * PIXEL)


def escape(c):
    """The count, the last iterate and its derivative; or None."""
    z = slope = 0
    for count in range(1, 201):
        z, slope = z * z + c, 2 * z * slope + 1
        if abs(z) > 256:
            return count, z, slope
    return None


def rows_of(channels, width):
    """The bytes of each row of an EXR, before it is compressed."""
    starts = range(0, len(channels["R"]), width)
    return [b"".join(c[at : at + width].tobytes() for c in channels.values()) for at in starts]


class Pictures(Case):
    def test_each_format_opens_as_its_location(self):
        # This centre needs several of a JPEG's comments.
        Path("a.fringe").write_text(f"center = 0.{'31' * 70000},0\nlook = jewel\nsize = 9x7")
        for output in "a.png --bits 16", "a.jpg", "A.JPEG --quality 30", "a.exr":
            self.fringe("render a.fringe -o", output)
            Path(output.split()[0]).rename("no-extension")
            self.assertEqual(self.info("no-extension"), self.info("a.fringe"))
            Path("cut").write_bytes(Path("no-extension").read_bytes()[:100])
            self.assertIn("damaged", self.fringe("info cut", status=2).stderr)

    def test_what_a_format_cannot_hold_is_refused_first(self):
        for words, cause in {
            "--size 65501x60000 -o a.jpg": "at most 65500",
            "--bits 16 -o a.jpg": "is for a PNG",
            "--bits 8 -o a.exr": "is for a PNG",
            "--bits 12 -o a.png": "8, 16",
            "--quality 50 -o a.png": "is for a JPEG",
            "-o a.gif": ".png, .jpg or .exr",
        }.items():
            self.assertIn(cause, self.fringe("render", words, status=2).stderr)
        self.assertEqual(self.files(), [])

    def test_16_bits_refine_the_8(self):
        coarse = self.paint(VIEW, "--look silk --dither off")
        fine = struct.unpack(f">{len(coarse)}H", self.paint(VIEW, "--look silk --bits 16"))
        self.assertLess(max(abs(a / 257 - b) for a, b in zip(fine, coarse)), 0.51)
        self.assertGreater(len(set(fine)), 2000)

    @unittest.skipUnless(shutil.which("ffmpeg"), "it needs ffmpeg")
    def test_a_jpeg_shows_the_picture_to_another_program(self):
        exact, errors = self.paint(VIEW), []
        for quality in "100", "40":
            self.fringe("render", VIEW, "-o a.jpg --quality", quality)
            decode = "ffmpeg -v error -i a.jpg -f rawvideo -pix_fmt rgb24 -".split()
            errors.append(mean_difference(subprocess.check_output(decode), exact))
        self.assertLess(errors[0], 1)
        self.assertGreater(errors[1], 3)

    def test_an_exr_has_the_raw_channels(self):
        self.fringe("render", VIEW, "-o a.exr")
        header, channels = read_exr("a.exr")
        self.assertEqual(list(channels), "B DEX DEY G N NF R T".split())
        self.assertEqual(header["Iterations"], ("int", struct.pack("<i", 200)))
        self.assertEqual(header["IterationsBias"], ("int", struct.pack("<i", BIAS)))
        levels = self.paint(VIEW, "--dither off --smooth s.npy")  # in doubles too
        for i in range(WIDTH * HEIGHT):
            pixel = {name: values[i] for name, values in channels.items()}
            for part, name in enumerate("RGB"):
                self.assertAlmostEqual(level_of(pixel[name]), levels[3 * i + part], delta=0.6)
            if not (ending := escape(point_of(i))):
                self.assertEqual([pixel[k] for k in ("N", "DEX", "DEY")], [NO_COUNT, 0, 0])
                continue
            count, z, slope = ending
            self.assertEqual(pixel["N"], count + BIAS)
            self.assertAlmostEqual(pixel["NF"], 1 - math.log2(math.log(abs(z), 256)), delta=1e-3)
            self.assertAlmostEqual(cmath.rect(1, math.tau * pixel["T"]), z / abs(z), delta=1e-4)
            away = (z * math.log(abs(z)) / slope / PIXEL).conjugate()  # rows run downwards
            self.assertAlmostEqual(complex(pixel["DEX"], pixel["DEY"]) / away, 1, delta=0.02)

    def test_an_exr_has_two_words_for_a_high_limit(self):
        self.fringe("render --center 1,0 --radius 0.01 --size 1x1 --iterations 5e9 -o a.exr")
        header, channels = read_exr("a.exr")
        self.assertEqual(header["Iterations"], ("string", b"5000000000"))
        self.assertNotIn("N", channels)
        self.assertEqual((channels["N0"][0], channels["N1"][0]), (escape(1)[0] + BIAS, 0))

    def assert_ffmpeg_shows(self, ffmpeg, pattern, paths):
        decode = [ffmpeg, "-v", "error", "-i", pattern, *"-f rawvideo -pix_fmt gbrpf32le -".split()]
        shown = io.BytesIO(subprocess.check_output(decode))
        for path in paths:
            planes = b"".join(read_exr(path)[1][name].tobytes() for name in "GBR")
            self.assertEqual(shown.read(len(planes)), planes, path)

    def test_an_exr_whose_rows_zip_to_their_own_size_is_whole(self):
        # Narrow chunks hardly shrink, so that among hundreds a few keep just their size.
        unshrunk = 0
        for width, height in (4, 17), (2, 4000), (4, 4000):
            job = f"render seahorse-valley --size {width}x{height} --backend cpu"
            self.fringe(job, "-o z.exr --counts c.npy")
            channels = read_exr("z.exr")[1]
            counts = [NO_COUNT if n < 0 else n + BIAS for n in read_npy("c.npy")[1]]
            self.assertTrue(list(channels["N"]) == counts, job)
            rows = rows_of(channels, width)
            for chunk in (b"".join(rows[y : y + 16]) for y in range(0, height, 16)):
                unshrunk += len(zlib.compress(predict(chunk), 3)) == len(chunk)
        self.assertGreater(unshrunk, 0)

    def test_ffmpeg_shows_an_exr_whatever_the_length_of_its_location(self):
        # After 255 bytes, ffmpeg 5.1 reads the text as names, types, sizes and values, and starts
        # again every 771. These lengths end the text in each, and about each change.
        lengths = [400, 501, 502, 510, 511, 740, 741, 766, 767, 769, 771, 987, 988, 1000, 1001]
        lengths += [1003, 1004, 1005, 1012, 1016, 1017, 1018, 1025, 1026, 1027, 9000]
        job = "--size 4x20 --radius 1 --iterations 9 --backend cpu".split()
        shortest = len(self.fringe("info", job[:-2], "--center 0.1,0").stdout)
        paths = [f"{i}.exr" for i in range(len(lengths))]
        for path, length in zip(paths, lengths):
            self.fringe("render", job, f"--center 0.1{'1' * (length - shortest)},0 -o", path)
            kind, text = read_exr(path)[0]["fringe"]
            self.assertEqual((kind, len(text)), ("string", length))
        for name in "system", "with-x264":
            self.assert_ffmpeg_shows(find_ffmpeg(self, name), "%d.exr", paths)

    @unittest.skipUnless(shutil.which("exrmaketiled"), "it needs OpenEXR's tools")
    def test_openexrs_own_tools_read_an_exr(self):
        for size in "4x17", "48x40":
            self.fringe("render seahorse-valley --backend cpu --dpi 300 -o a.exr --size", size)
            # This reads every pixel with the C++ library, and writes it again.
            subprocess.run("exrmaketiled -z none -t 64 64 a.exr b.exr".split(), check=True)
            header, channels = read_exr("a.exr")
            rows = rows_of(channels, int(size.split("x")[0]))
            self.assertTrue(Path("b.exr").read_bytes().endswith(b"".join(rows)))
            shown = subprocess.check_output(["exrheader", "a.exr"])
            self.assertIn(header["fringe"][1], shown)
            self.assertIn(b"xDensity (type float): 300\n", shown)

    def test_a_picture_states_its_resolution_if_asked(self):
        for flags, png, jpeg, exr in (
            ("", None, (0, 1, 1), None),
            ("--dpi 300", (11811, 11811, 1), (1, 300, 300), ("float", struct.pack("<f", 300))),
            ("--dpi 63.5", (2500, 2500, 1), (1, 64, 64), ("float", struct.pack("<f", 63.5))),
        ):
            for name in "a.png", "a.jpg", "a.exr":
                self.fringe("render --size 8x8 -o", name, flags)
                self.assertEqual(self.info(name), self.info("--size 8x8"))
            # A PNG counts to the metre, before its pixels; a JPEG's unit 1 is the inch.
            stated = Path("a.png").read_bytes().partition(b"IDAT")[0].partition(b"pHYs")[2]
            self.assertEqual(struct.unpack_from(">IIB", stated) if stated else None, png)
            stated = Path("a.jpg").read_bytes().partition(b"JFIF\0")[2]
            self.assertEqual(struct.unpack_from(">2xBHH", stated), jpeg)
            self.assertEqual(read_exr("a.exr")[0].get("xDensity"), exr)
        self.assertIn("for a picture", self.fringe("render --dpi 9 --counts c", status=2).stderr)

    def test_periods_are_those_of_the_cardioid_and_the_disc(self):
        self.fringe("render", VIEW, "--periods p.npy")
        header, periods = read_npy("p.npy")
        self.assertEqual((header["descr"], header["shape"]), ("<i4", (HEIGHT, WIDTH)))
        for i, period in enumerate(periods):
            c = point_of(i)
            self.assertEqual(period == 1, abs(1 - cmath.sqrt(1 - 4 * c)) < 1, c)
            self.assertEqual(period == 2, abs(c + 1) < 0.25, c)
            self.assertFalse(period and escape(c))
        self.assertIn(3, periods)

    def test_shards_join_to_the_same_files(self):
        job = "render --look atlas --size 40x200 --supersample 2 --backend cpu"
        for kind, flags in (".png", "--bits 16"), (".jpg", ""), (".exr", ""):
            self.fringe(job, flags, f"-o one{kind} --periods one.npy")
            for shard in "0/2", "1/2":
                self.fringe(job, flags, f"-o two{kind} --periods two.npy --shard", shard)
            for end in kind, ".npy":
                self.assertEqual(Path("one" + end).read_bytes(), Path("two" + end).read_bytes())


if __name__ == "__main__":
    unittest.main()
