"""MP4s from several builds of ffmpeg."""

import json
import subprocess
import unittest
from pathlib import Path

from support.ffmpegs import NAMES, find_ffmpeg, using
from support.harness import Case, Png, mean_difference

FILM = "video --center -0.6,0.6 --radius 0.4 --size 64x36 --iterations 12 --backend cpu".split()
FILM += "--frames 4 --fps 29.97".split()
# ITU-T H.273's names for sRGB colours in BT.709's matrix and range.
TAGS = {
    "color_range": "tv",
    "color_space": "bt709",
    "color_primaries": "bt709",
    "color_transfer": "iec61966-2-1",
}


class Encoders(Case):
    def without(self, ffmpeg, *encoders):
        """An environment whose ffmpeg lists these, but fails on them as a stub does."""
        stub = Path("../ffmpeg")
        refusals = "".join(f"*{name}*) echo no {name} >&2; exit 1;; " for name in encoders)
        stub.write_text(f'#!/bin/sh\ncase "$*" in {refusals}esac\nexec {ffmpeg} "$@"\n')
        stub.chmod(0o755)
        return using(stub)

    def assert_is_the_film(self, ffmpeg, codec):
        probe = "-v error -count_frames -show_streams -of json v.mp4".split()
        shown = subprocess.check_output([Path(ffmpeg).with_name("ffprobe"), *probe])
        (stream,) = json.loads(shown)["streams"]
        wanted = {**TAGS, "codec_name": codec, "nb_read_frames": "4", "avg_frame_rate": "2997/100"}
        self.assertEqual({key: stream.get(key) for key in wanted}, wanted)
        decode = "-v error -xerror -i v.mp4 -f rawvideo -pix_fmt gray -".split()
        lumas = subprocess.check_output([ffmpeg, *decode])
        self.fringe(FILM, "-o frames")
        rgb = b"".join(Png(path).pixels() for path in sorted(Path("frames").iterdir()))
        exact = [0.2126 * r + 0.7152 * g + 0.0722 * b for r, g, b in zip(*[iter(rgb)] * 3)]
        self.assertLess(mean_difference(lumas, exact), 3)

    def test_x264_keeps_the_colour_tags(self):
        ffmpeg = find_ffmpeg(self, "with-x264")
        self.assertEqual(self.fringe(FILM, "-o v.mp4", env=using(ffmpeg)).stderr, "")
        self.assert_is_the_film(ffmpeg, "h264")
        # A player may take them from the stream, and not from the file around it.
        subprocess.run([ffmpeg, *"-v error -i v.mp4 -c copy bare.h264".split()], check=True)
        probe = f"-v error -of json -show_entries stream={','.join(TAGS)} bare.h264".split()
        shown = subprocess.check_output([Path(ffmpeg).with_name("ffprobe"), *probe])
        self.assertEqual(json.loads(shown)["streams"], [TAGS])

    def test_openh264_stands_in_for_x264(self):
        ffmpeg = find_ffmpeg(self, "without-x264")
        run = self.fringe(FILM, "-o v.mp4", env=using(ffmpeg))
        self.assertRegex(run.stderr, r"\A.*warning.*no x264.*OpenH264.*\n\Z")
        self.assert_is_the_film(ffmpeg, "h264")
        # OpenH264 takes no side under 16.
        run = self.fringe(FILM, "--size 9x8 -o small.mp4", env=using(ffmpeg))
        self.assertRegex(run.stderr, r"\A.*10x8.*MPEG-4.*\n\Z")

    def test_mpeg4_stands_in_for_both(self):
        for name in "system", "without-x264":
            ffmpeg = find_ffmpeg(self, name)
            run = self.fringe(FILM, "-o v.mp4", env=self.without(ffmpeg, "libx264", "libopenh264"))
            self.assertRegex(run.stderr, r"\A.*warning.*no x264.*MPEG-4.*\n\Z")
            self.assert_is_the_film(ffmpeg, "mpeg4")

    def test_an_ffmpeg_with_no_encoder_is_refused_first(self):
        env = self.without(find_ffmpeg(self), "libx264", "libopenh264", "mpeg4")
        run = self.fringe(FILM, "-o v.mp4", status=2, env=env)
        self.assertIn("cannot encode 64x36 with libx264, libopenh264 or mpeg4", run.stderr)
        self.assertEqual(self.files(), [])

    def test_shards_of_one_ffmpeg_join_to_a_single_runs_file(self):
        for name in NAMES[1:]:
            env = using(find_ffmpeg(self, name))
            self.fringe(FILM, "--threads 1 -o one.mp4", env=env)
            for shard in "0/2", "1/2":
                run = self.fringe(FILM, "--threads 4 -o two.mp4 --shard", shard, env=env)
            self.assertNotIn("again", run.stderr)
            self.assertEqual(Path("two.mp4").read_bytes(), Path("one.mp4").read_bytes())

    def assert_are_not_mixed(self, first, last):
        self.fringe(FILM, "-o one.mp4", env=last)
        self.fringe(FILM, "-o two.mp4 --shard 0/2", env=first)
        run = self.fringe(FILM, "-o two.mp4 --shard 1/2", env=last)
        self.assertEqual(run.stderr.count("is from another encoder; making it again"), 2)
        self.assertEqual(Path("two.mp4").read_bytes(), Path("one.mp4").read_bytes())

    def test_parts_from_another_version_are_made_again(self):
        ffmpegs = [find_ffmpeg(self, name) for name in NAMES[:2]]
        if len({subprocess.check_output([f, "-version"]).split()[2] for f in ffmpegs}) == 1:
            self.skipTest("the system's ffmpeg is of the same version")
        self.assert_are_not_mixed(*map(using, ffmpegs))

    def test_parts_from_another_encoder_are_made_again(self):
        self.assert_are_not_mixed(*(using(find_ffmpeg(self, name)) for name in NAMES[1:]))


if __name__ == "__main__":
    unittest.main()
