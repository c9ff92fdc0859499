"""Posters and videos: strips, resuming, shards and full disks."""

import math
import os
import pty
import resource
import shutil
import signal
import subprocess
import time
import unittest
from itertools import pairwise
from pathlib import Path

from support.harness import ENDLESS, FRINGE, Case, Png, mean_difference, wait_for

POSTER = "render --size 8192x1200 --iterations 60 --backend cpu".split()
FILM = "video --center -0.7453,0.1127 --radius 0.01 --size 64x36 --backend cpu".split()


class Export(Case):
    def interrupt(self, words, how):
        """Stops a job once it has saved a part."""
        with subprocess.Popen([FRINGE, *words, "--threads", "1"], stderr=subprocess.PIPE) as run:
            wait_for(lambda: list(self.folder.glob("*.parts-*/0")))
            run.send_signal(how)
            return run.communicate()[1].decode()

    def mpirun(self, words):
        launcher = "mpirun -n 2 --oversubscribe --allow-run-as-root --mca plm isolated".split()
        subprocess.run([*launcher, FRINGE, *words, "--shard", "auto"], check=True, timeout=200)

    def test_strips_show_no_seams(self):
        # The set mirrors, and the strips do not: a tone of their own would break the symmetry.
        for mapping in "log", "histogram":
            self.fringe(POSTER, "--mapping", mapping, "--dither off -o p.png")
            picture = Png("p.png")
            for y in 0, 503, 504, 599:
                self.assertEqual(picture.row(y), picture.row(1199 - y))
            self.assertEqual(self.files(), ["p.png"])

    def test_a_poster_resumes_after_a_kill_or_ctrl_c(self):
        job = [*POSTER, "--formula", "burning-ship", "--size", "8192x2500", "-o", "p.png"]
        self.fringe(job)
        expected = Path("p.png").read_bytes()
        for how in signal.SIGKILL, signal.SIGINT:
            Path("p.png").unlink()
            message = self.interrupt(job, how)
            self.assertNotIn("p.png", self.files())
            self.assertTrue(how == signal.SIGKILL or "resumes" in message)
            self.fringe(job)
            self.assertEqual(Path("p.png").read_bytes(), expected)
            self.assertEqual(self.files(), ["p.png"])

    def parts(self):
        return sorted(self.folder.glob("*.parts-*/*"), key=lambda path: int(path.name))

    def test_finished_parts_are_not_done_again(self):
        job = "render --size 64x300 --counts c.npy --shard"
        self.fringe(job, "0/2")
        made = [path.stat().st_ino for path in self.parts()]
        with open(self.parts()[0], "rb"):  # so that a new file could not take its number
            self.fringe(job, "0/2")
        self.assertEqual([path.stat().st_ino for path in self.parts()], made)

    def test_damaged_parts_are_made_again(self):
        def zeroed(data):
            middle = len(data) // 2
            return data[:middle] + bytes(8) + data[middle + 8 :]

        harms = [zeroed, lambda data: b"", lambda data: data[:-1], lambda data: data + data]
        harms.append(lambda data: self.parts()[1].read_bytes())
        jobs = {"p.png": "render seahorse-valley --size 64x300 --backend cpu".split()}
        if shutil.which("ffmpeg"):
            jobs["v.mp4"] = [*FILM, "--frames", "4"]
        for name, job in jobs.items():
            self.fringe(job, "-o", "sound-" + name)
            for i, harm in enumerate(harms):
                self.fringe(job, "--shard 0/2 -o", name)
                self.parts()[0].write_bytes(harm(self.parts()[0].read_bytes()))
                # By the other shard, or by a run that is not sharded at all.
                run = self.fringe(job, "--shard 1/2" if i % 2 else "", "-o", name)
                self.assertIn("making it again", run.stderr)
                self.assertEqual(Path(name).read_bytes(), Path("sound-" + name).read_bytes())
                self.assertEqual(self.parts(), [])
                Path(name).unlink()

    def test_lost_and_damaged_frames_are_made_again(self):
        job = [*FILM, "--frames", "16"]
        self.fringe(job, "-o one")
        self.fringe(job, "-o two --shard 0/2")
        first, *_, last = sorted(Path("two").iterdir())
        first.unlink()
        last.write_bytes(bytes(last.stat().st_size))
        self.fringe(job, "-o two --shard 1/2")
        for frame in Path("one").iterdir():
            self.assertEqual(Path("two", frame.name).read_bytes(), frame.read_bytes())
        self.assertIn("longer video", self.fringe(FILM, "--frames 4 -o two").stderr)

    @unittest.skipUnless(shutil.which("ffmpeg"), "it needs ffmpeg")
    def test_a_video_that_is_short_of_frames_is_not_kept(self):
        # This ffmpeg drops the last frames as it joins the parts.
        fake = Path("../ffmpeg")
        fake.write_text(
            '#!/bin/sh\ncase "$*" in *faststart*) cat >../all; head -c 3000 ../all;; *) cat;; esac '
            f'| exec {shutil.which("ffmpeg")} "$@"\n'
        )
        fake.chmod(0o755)
        path = {**os.environ, "PATH": f"{fake.resolve().parent}:{os.environ['PATH']}"}
        run = self.fringe(FILM, "--frames 8 -o v.mp4", status=1, env=path)
        self.assertRegex(run.stderr, "wrote [1-7] of the 8 frames")
        self.assertEqual(self.files(), [])
        run = self.fringe(FILM, "--size 65x37 --frames 2 -o v.mp4")
        self.assertRegex(run.stderr, "warning.*65x37.*66x38")

    def test_slurm_arrays_cover_every_part_or_are_refused(self):
        def task(ids, own, status=0):
            numbers = {"ID": own, "MIN": ids[0], "MAX": ids[-1], "COUNT": len(ids)}
            env = {f"SLURM_ARRAY_TASK_{name}": str(n) for name, n in numbers.items()}
            job = "render --size 8x1000 --counts c.npy --shard auto"
            return self.fringe(job, status=status, env={**os.environ, **env})

        for ids in [0, 2, 4, 6], [1, 2, 3], [10, 13, 16], [7]:
            for own in ids:
                self.assertNotIn("c.npy", self.files())
                task(ids, own)
            self.assertEqual(self.files(), ["c.npy"])
            Path("c.npy").unlink()
        self.assertIn("evenly spaced", task([0, 1, 4, 6], 1, status=2).stderr)
        self.assertIn("evenly spaced", task([0, 3, 7], 0, status=2).stderr)

    def test_outputs_may_not_be_one_file_by_two_names(self):
        Path("here").symlink_to(".")
        Path("old.npy").write_text("precious")
        Path("link.npy").symlink_to("old.npy")
        os.mkfifo("pipe")
        pairs = [("a.npy", b) for b in ("./a.npy", "here/a.npy", str(self.folder / "a.npy"))]
        for a, b in [*pairs, ("old.npy", "link.npy"), ("pipe", "./pipe")]:
            run = self.fringe("render --size 8x8 --counts", [a], "--smooth", [b], status=2)
            self.assertIn("both name", run.stderr)
        self.fringe("render --size 8x8 --counts /dev/null --smooth /dev/null")

    def test_a_signal_ends_even_a_stuck_job_and_leaves_no_file(self):
        os.mkfifo("../unread")
        stuck = "--size 8x8 --counts c.npy --smooth ../unread".split()
        for words in stuck, [*ENDLESS, "--size", "8x8", "--counts", "c.npy"]:
            for how in signal.SIGTERM, signal.SIGINT, signal.SIGHUP:
                with subprocess.Popen([FRINGE, "render", *words], stderr=subprocess.DEVNULL) as run:
                    wait_for(lambda: any(name.endswith(".tmp") for name in self.files()))
                    run.send_signal(how)
                    if how != signal.SIGTERM:  # a second one does not wait
                        time.sleep(0.1)
                        run.send_signal(how)
                    self.assertEqual(run.wait(60), 1)
                self.assertEqual(self.files(), [])

    def test_a_long_wait_shows_the_time_remaining(self):
        abyss = "render --center -1.9,0 --radius 1e-50000".split()
        waits = {
            "rendering": ["render", *ENDLESS, "--size", "8x8", "--counts", "c.npy"],
            "reference orbit": [*abyss, "--iterations", "1e7", "-o", "p.png"],
            "frames": [*FILM, "--frames", "100000", "-o", "film"],
        }
        for stage, words in waits.items():
            ours, theirs = pty.openpty()
            with subprocess.Popen([FRINGE, *words, "--backend", "cpu"], stderr=theirs) as run:
                os.close(theirs)
                shown, deadline = "", time.monotonic() + 60
                while " left" not in shown and time.monotonic() < deadline:
                    shown += os.read(ours, 4096).decode()
                run.kill()
            os.close(ours)
            self.assertRegex(shown, stage + r" \d+%, \d+ \w+ left")

    def test_a_limit_that_stops_for_cost_is_reported(self):
        job = "render --size 64x36 -o p.png --backend cpu"
        chaos = "--formula burning-ship --center -0.5,-0.6 --radius 0.2"
        self.assertRegex(self.fringe(job, chaos).stderr, r"auto stopped at \d+ for cost")
        self.assertEqual(self.fringe(job).stderr, "")

    def test_a_full_disk_leaves_the_old_file(self):
        def small_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

        Path("p.png").write_text("precious")
        run = self.fringe("render --size 400x300 -o p.png", status=1, preexec_fn=small_disk)
        self.assertIn("cannot write", run.stderr)
        self.assertEqual((self.files(), Path("p.png").read_text()), (["p.png"], "precious"))
        self.assertIn("No space", self.fringe("render --counts /dev/full", status=1).stderr)

    def test_shards_join_to_the_same_files(self):
        job = "render twin-spirals --size 90x200 --backend cpu".split()
        self.fringe(job, "-o one.png --counts one.npy")
        slurm = {**os.environ, "SLURM_PROCID": "2", "SLURM_NTASKS": "3"}
        self.fringe(job, "-o many.png --counts many.npy --shard 1/3")
        self.fringe(job, "-o many.png --counts many.npy --shard 3/3")
        self.assertNotIn("many.png", self.files())
        self.fringe(job, "-o many.png --counts many.npy --shard auto", env=slurm)
        self.mpirun([*job, "-o", "mpi.png"])
        for name in "many.png", "many.npy", "mpi.png":
            self.assertEqual(Path(name).read_bytes(), Path("one" + name[-4:]).read_bytes())
        self.assertEqual(len(self.files()), 5)

    def test_frames_zoom_steadily_from_home_to_the_place(self):
        self.fringe(FILM, "--frames 140 -o film")
        frames = [Png(path) for path in sorted(Path("film").iterdir())]
        self.assertEqual(len(frames), 140)
        self.assertEqual(frames[-1].location["center"], "-0.7453,0.1127")
        for part, home in zip(frames[0].location["center"].split(","), (-0.75, 0)):
            self.assertAlmostEqual(float(part), home, 6)
        for i, frame in enumerate(frames):
            radius = 1.25 * (0.01 / 1.25) ** (i / 139)
            self.assertAlmostEqual(math.log(float(frame.location["radius"]) / radius), 0, 8)

        # Each is the view that it says it is: the set is black in the same places.
        for i in 0, 30, 77, 139:
            self.fringe(f"render film/{i:05}.png --supersample 2 -o still.png")
            still, frame = Png("still.png").pixels(), frames[i].pixels()
            darks = [[max(p[k : k + 3]) < 8 for k in range(0, len(p), 3)] for p in (still, frame)]
            self.assertLess(mean_difference(*darks), 0.03)
        self.assertLess(mean_difference(still, frame), 0.5)

        # No step stands out from its neighbours, as one would at a change of keyframe or tone.
        steps = [mean_difference(a.pixels(), b.pixels()) for a, b in pairwise(frames)]
        for before, step, after in zip(steps, steps[1:], steps[2:]):
            self.assertLess(step, 1.5 * max(before, after))

    def test_a_video_resumes_and_shards(self):
        job = [*FILM, "--radius", "1e-14", "--frames", "40"]
        self.fringe(job, "-o one")
        self.interrupt([*job, "-o", "killed"], signal.SIGKILL)
        self.fringe(job, "-o killed")
        self.mpirun([*job, "-o", "mpi"])
        self.assertEqual(self.files(), ["killed", "mpi", "one"])
        for frame in Path("one").iterdir():
            self.assertEqual(Path("killed", frame.name).read_bytes(), frame.read_bytes())
            self.assertEqual(Path("mpi", frame.name).read_bytes(), frame.read_bytes())

    @unittest.skipUnless(shutil.which("ffprobe"), "it needs ffmpeg")
    def test_mp4(self):
        name = "-a $(b); c.mp4"
        self.fringe(FILM, "--duration 1 --fps 30 -o", [name])
        self.mpirun([*FILM, "--duration", "1", "--fps", "30", "-o", "mpi.mp4"])
        self.assertEqual(self.files(), [name, "mpi.mp4"])
        self.assertEqual(Path(name).read_bytes(), Path("mpi.mp4").read_bytes())
        probe = "ffprobe -v error -count_frames -of csv=p=0 mpi.mp4 -show_entries".split()
        fields = "stream=width,r_frame_rate,nb_read_frames"
        self.assertEqual(subprocess.check_output([*probe, fields]).strip(), b"64,30/1,30")
        run = self.fringe(FILM, "-o x.mp4", status=2, env={**os.environ, "PATH": "/nowhere"})
        self.assertIn("needs ffmpeg", run.stderr)


if __name__ == "__main__":
    unittest.main()
