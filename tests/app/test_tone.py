"""The automatic limit's last raise, and colours that are locked to a tone."""

import unittest
from pathlib import Path

from support.harness import Case, Png, mean_difference, read_npy

RELEASED = Path(__file__).resolve().parent.parent / "released"
BLACK = bytes(3)
LIT = "--look neon --dither off", "--look gold --dither off"  # by distances, and by slopes


def triples(pixels):
    return [pixels[at : at + 3] for at in range(0, len(pixels), 3)]


def share_moved(old, new):
    """Of the pixels that were not black. A chaotic one may round another way."""
    pairs = [(a, b) for a, b in zip(triples(old), triples(new), strict=True) if a != BLACK]
    return sum(mean_difference(a, b) > 1 for a, b in pairs) / len(pairs)


def middle(pixels, width, height, side):
    """The square in the middle of a picture."""
    left, top = (width - side) // 2, (height - side) // 2
    starts = (3 * (y * width + left) for y in range(top, top + side))
    return b"".join(pixels[start : start + 3 * side] for start in starts)


class BlackDots(Case):
    def test_places_with_no_interior_have_no_black_pixel(self):
        for place in ("dragon", "garlands"):
            self.fringe("render --size 640x360 --backend cpu --counts counts.npy", place)
            self.assertGreaterEqual(min(read_npy("counts.npy")[1]), 0, place)

    def test_only_the_black_pixels_of_a_released_picture_change(self):
        for mapping in ("log", "linear"):
            path = RELEASED / f"dragon-{mapping}.png"
            old, new = Png(path).pixels(), self.paint([str(path)])
            self.assertIn(BLACK, triples(old))
            self.assertNotIn(BLACK, triples(new))
            self.assertLess(share_moved(old, new), 0.01, mapping)


class LockedColours(Case):
    # Filaments with low counts, where roundings change no pixel.
    VIEW = "--center -0.1,0.95 --radius 0.08 --size 96x64 --dither off"
    CROP = "--radius 0.02 --size 16x16"  # the same pixels' middle

    def test_a_crop_keeps_its_colours_only_if_they_are_locked(self):
        for look in "--mapping balanced", "--mapping histogram", "--colouring stripes", *LIT:
            whole = middle(self.paint(self.VIEW, look), 96, 64, 16)
            self.fringe("info --lock-colours -o locked.fringe", self.VIEW, look)
            locked = self.paint("locked.fringe", self.CROP)
            unlocked = self.paint("locked.fringe --tone auto", self.CROP)
            self.assertLess(share_moved(whole, locked), 0.01, look)
            self.assertGreater(share_moved(whole, unlocked), 0.5, look)

    def test_a_locked_picture_holds_its_tone_and_is_format_3(self):
        self.fringe("render --lock-colours --look gold -o locked.png", self.VIEW)
        stored = Png("locked.png").location
        self.assertEqual(stored["format"], "3")
        self.assertEqual(self.info("locked.png"), stored)
        self.assertEqual(self.info("locked.png --look ink")["tone"], stored["tone"])
        unlocked = self.info("locked.png --tone auto")
        self.assertEqual(unlocked["format"], "2")
        self.assertNotIn("tone", unlocked)

    def test_a_videos_frame_renders_the_same_again(self):
        smooth = "--center 0.5,0.5 --radius 0.02 --size 96x64 --mapping histogram --dither off"
        self.fringe("video --backend cpu --frames 24 -o frames", smooth)
        frame = Png("frames/00016.png")
        again = self.paint("frames/00016.png --supersample 2")
        unlocked = self.paint("frames/00016.png --supersample 2 --tone auto")
        # A frame is resampled, and fades between two tones that lie close to the stored one.
        self.assertLess(mean_difference(frame.pixels(), again), 2)
        self.assertGreater(mean_difference(frame.pixels(), unlocked), 6)
        self.assertNotIn("tone", Png("frames/00023.png").location)

    def test_a_dive_heeds_a_chosen_lock_but_not_a_pictures(self):
        def first_frame(*words):
            self.fringe("video --backend cpu --frames 2 -o frames", self.VIEW, *words)
            return Png("frames/00000.png").pixels()

        tone = self.info("--lock-colours", self.VIEW)["tone"]
        self.assertEqual(first_frame(["--tone", f"picture; {tone}"]), first_frame())
        self.assertGreater(share_moved(first_frame(["--tone", tone]), first_frame()), 0.5)

    def test_a_damaged_tone_is_refused(self):
        tone = self.info("--lock-colours --look gold", self.VIEW)["tone"]
        limit, view, counts, ranks, spread = tone.split("; ")
        head = f"{limit}; {view}"
        for clauses in (
            [head, counts],
            ["limit 0", view, counts, ranks],
            [limit, "view 64 0", counts, ranks],
            [head, "counts 9 5 10 11", ranks],
            [head, "counts 1 2 3 nan", ranks],
            [head, counts, ranks + " 1"],
            [head, counts, ranks, "spots 0 1 0.5"],
            [head, counts, ranks, spread, spread, spread],
        ):
            run = self.fringe("info", ["--tone", "; ".join(clauses)], status=2)
            self.assertIn("tone: got", run.stderr)


if __name__ == "__main__":
    unittest.main()
