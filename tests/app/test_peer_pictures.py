"""Other programs' files beside their right pictures.

In tests/drawn, Gnofract 4D and XaoS 4.2.1 drew their own. Ultra Fractal's apply its formula for a
colour to Fringe's counts, and DeepDrill's is Fringe's with the axis as in DeepDrill's manual.
"""

import os
import shutil
import struct
import subprocess
import unittest
import zlib
from pathlib import Path

from support.harness import Case

DRAWN = Path(__file__).parents[1] / "drawn"
CAPTION_ROWS = 25  # where XaoS writes a user's formula


def predict(kind, left, up, corner):
    if kind == 4:
        return min((left, up, corner), key=lambda byte: abs(left + up - corner - byte))
    return (0, left, up, (left + up) // 2)[kind]


def read_rows(path):
    """Of an 8-bit PNG in RGB or RGBA, with any filters. A row is a list of colours."""
    data, at, packed = Path(path).read_bytes(), 8, b""
    width, height, _, kind = struct.unpack(">IIBB", data[16:26])
    while at < len(data):
        size, name = struct.unpack(">I4s", data[at : at + 8])
        packed += data[at + 8 : at + 8 + size] if name == b"IDAT" else b""
        at += 12 + size
    raw, step = zlib.decompress(packed), {2: 3, 6: 4}[kind]
    stride, rows = 1 + step * width, []
    above = bytes(step + stride)
    for start in range(0, height * stride, stride):
        row = bytearray(step) + raw[start + 1 : start + stride]
        for i in range(step, len(row)):
            row[i] = (row[i] + predict(raw[start], row[i - step], above[i], above[i - step])) & 255
        rows.append([row[i : i + 3] for i in range(step, len(row), step)])
        above = row
    return rows


class PeerPictures(Case):
    def assert_drawn_as(self, path, picture, share):
        """That share of the pixels is within 6 levels."""
        right, flags = read_rows(picture), []
        height, is_xaos = len(right), path.suffix == ".xpf"
        if is_xaos:  # it samples the top left corner of a pixel
            location = self.info([str(path)])
            shift = float(location["radius"]) / height
            x, y = (float(part) - shift for part in location["center"].split(","))
            flags = ["--center", f"{x},{y}"]
        size = f"--size {len(right[0])}x{height} --dither off --backend cpu -o ours.png"
        run = self.fringe("render", [str(path)], size, flags)
        self.assertEqual(run.stderr, "", path.read_text())
        rows = list(zip(read_rows("ours.png"), right, strict=True))[CAPTION_ROWS * is_xaos :]
        same = [
            max(abs(a - b) for a, b in zip(ours, theirs, strict=True)) <= 6
            for pair in rows
            for ours, theirs in zip(*pair, strict=True)
        ]
        self.assertGreater(sum(same) / len(same), share, path.read_text())

    def test_each_file_has_its_picture(self):
        paths = [path for path in sorted(DRAWN.iterdir()) if path.suffix != ".png"]
        self.assertTrue(paths)
        for path in paths:
            with self.subTest(path.name):
                # At Ultra Fractal's depth a pixel in fifty is chaotic.
                share = 0.97 if path.suffix == ".upr" else 0.99
                self.assert_drawn_as(path, path.with_suffix(".right.png"), share)

    @unittest.skipUnless(shutil.which("xaos"), "it needs xaos")
    def test_xaos_draws_the_same(self):
        own = " ".join(f'"{i * 7654321 % 2**24:06x}"' for i in range(31))
        user = '(palette 2 5 0)(formula \'user)(usrform "%s")(maxiter 40)(view 0.3 -0.2 3 3)'
        bulb = "(view -0.1 0.9 0.5 0.5)"
        for commands in [
            "(palette 1 2147483647 -20)" + bulb,
            "(palette 2 -5 40000)" + bulb,
            "(palette 3 777 37)(shiftpalette 11)" + bulb,
            f"(palette 1 5 9)(palettecolors {own})(shiftpalette -30)" + bulb,
            "(palette 2 5 0)(formula 'barnsley3)(julia #f)(maxiter 8)(view 0.3 -0.2 3 3)",
            user % "asin(z)z+logn(3;z)/4+c",
            user % "powd(sinh(z);2.8)+sqr(z)/9+c",
        ]:
            text = f"(initstate){commands}(range 0)(periodicity #f)"
            Path("a.xpf").write_text(text)
            Path("a.xaf").write_text(text + "(usleep 1000000)")
            subprocess.run(
                "xaos -render a.xaf -size 160x120 -renderframerate 1 -basename frame".split(),
                env={**os.environ, "QT_QPA_PLATFORM": "offscreen", "HOME": str(self.folder)},
                capture_output=True,
                timeout=60,
                check=True,
            )
            self.assert_drawn_as(Path("a.xpf"), "frame000000.png", 0.98)


if __name__ == "__main__":
    unittest.main()
