"""Long jobs that are mixed up, run twice at once, killed, or started in the wrong way."""

import os
import shutil
import signal
import subprocess
import unittest
from pathlib import Path

from support.harness import ENDLESS, FRINGE, Case, Png, wait_for

PICTURE = "render --size 64x300 --iterations 100 --backend cpu".split()
POSTER = "render --size 8192x1600 --formula burning-ship --iterations 30 --backend cpu".split()
FILM = "video --center -0.7453,0.1127 --radius 0.5 --size 16x16 --backend cpu --frames 2".split()
STUCK = ["render", *ENDLESS, "--size", "8x8", "--backend", "cpu", "--threads", "1"]


class Parts(Case):
    def start(self, *words):
        run = subprocess.Popen([FRINGE, *words], stderr=subprocess.PIPE, text=True)
        self.addCleanup(run.communicate)
        self.addCleanup(run.kill)
        return run

    def temporaries(self, pattern="*.tmp"):
        return sorted(self.folder.glob(pattern))

    def stop_while_writing(self, run, pattern):
        """Leaves it stopped, with a temporary file of its own. Returns that."""
        others = set(self.temporaries(pattern))

        def caught():
            run.send_signal(signal.SIGCONT)
            wait_for(lambda: set(self.temporaries(pattern)) - others)
            run.send_signal(signal.SIGSTOP)
            os.waitid(os.P_PID, run.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
            return set(self.temporaries(pattern)) - others

        return wait_for(caught).pop()

    def test_parts_of_another_job_are_made_again(self):
        # Each other job's parts are as long as ours.
        for name, other in {
            "a.png": "--center 0,1 -o b.png",
            "a.jpg": "--colormap ember -o b.jpg",
            "a.exr": "--iterations 99 -o b.exr",
        }.items():
            self.fringe(PICTURE, "-o", f"../{name}")
            self.fringe(PICTURE, "--shard 0/2", other)
            self.fringe(PICTURE, "--shard 0/2 -o", name)
            (ours,), (theirs,) = (self.folder.glob(f"{stem}.*.parts-*") for stem in "ab")
            shutil.rmtree(ours)
            theirs.rename(ours)
            run = self.fringe(PICTURE, "-o", name)
            self.assertEqual(Path(name).read_bytes(), Path("..", name).read_bytes())
            self.assertIn("is of another job; making it again", run.stderr)

    def test_frames_of_another_job_are_made_again(self):
        self.fringe(FILM, "-o sound")
        self.fringe(FILM, "--colormap ember -o f --shard 0/2")
        (theirs,) = self.folder.glob("f.parts-*")
        self.fringe(FILM, "-o f --shard 1/2")
        (ours,) = set(self.folder.glob("f.parts-*")) - {theirs}
        shutil.copy(theirs / "0", ours)
        self.fringe(FILM, "-o f")
        self.assertEqual(Path("f/00000.png").read_bytes(), Path("sound/00000.png").read_bytes())

    def test_two_runs_of_one_poster_both_finish(self):
        job = [*POSTER, "-o", "p.png", "--threads", "1"]
        for shard in [], ["--shard", "0/1"]:
            slow = self.start(*job, *shard)
            self.stop_while_writing(slow, "*.parts-*/*.tmp")
            self.fringe(job)
            whole = Path("p.png").read_bytes()
            Path("p.png").unlink()
            slow.send_signal(signal.SIGCONT)
            self.assertEqual((slow.stderr.read(), slow.wait()), ("", 0))
            self.assertEqual((self.files(), Path("p.png").read_bytes()), (["p.png"], whole))

    def test_a_run_cuts_its_parts_as_a_shard_that_began_before_it(self):
        # Left to itself, a shard cuts smaller ones, and this one's would replace the other run's.
        job = [*POSTER, "-o", "p.png", "--threads", "1"]
        shard = self.start(*job, "--shard", "0/2")
        unfinished = self.stop_while_writing(shard, "*.parts-*/*.tmp")
        whole = self.start(*job)
        wait_for((unfinished.parent / "1").exists)
        whole.send_signal(signal.SIGSTOP)
        shard.send_signal(signal.SIGCONT)
        wait_for(lambda: not unfinished.exists())
        whole.send_signal(signal.SIGCONT)
        self.assertEqual((whole.stderr.read(), whole.wait(), shard.wait()), ("", 0, 0))
        self.assertEqual(Png("p.png").height, 1600)

    def test_shards_that_are_run_twice_at_once_all_finish(self):
        self.fringe(PICTURE, "-o ../p.png")
        runs = [self.start(*PICTURE, "-o", "p.png", "--shard", f"{i % 3}/3") for i in range(6)]
        for run in runs:
            message = run.stderr.read()
            self.assertEqual(run.wait(), 0, message)
        self.assertEqual(Path("p.png").read_bytes(), Path("../p.png").read_bytes())

    def test_the_next_run_removes_what_a_killed_one_left(self):
        live, killed = (self.start(*STUCK, "--counts", name) for name in ("a.npy", "b.npy"))
        # An output is probed before it is opened for good, and only then has a header.
        wait_for(lambda: sum(map(has_bytes, self.temporaries())) == 2)
        killed.kill()
        killed.wait()
        (kept,) = self.temporaries(".a.npy*")
        strangers = [self.folder / name for name in (".c.png.12-0.tmp", ".c.fringe-notes.tmp")]
        for path in strangers:
            path.touch()
        self.fringe("render --size 8x8 -o c.png")
        self.assertEqual(self.temporaries(), sorted([kept, *strangers]))
        self.assertIsNone(live.poll())

    def test_a_killed_video_leaves_nothing_among_the_frames(self):
        killed = self.start(*FILM, "--frames", "20000", "--size", "160x90", "-o", "f")
        wait_for(lambda: self.temporaries("f.parts-*/*.tmp"))
        left = self.stop_while_writing(killed, "f/*.tmp")
        killed.kill()
        killed.wait()
        self.assertTrue(left.exists())
        self.fringe(FILM, "-o f")
        self.assertEqual(self.temporaries("f/*.tmp"), [])

    def test_another_machines_temporary_file_is_left_for_a_day(self):
        new, old = (self.folder / f".{name}.png.fringe-00000000-1-0.tmp" for name in "ab")
        new.touch()
        old.touch()
        os.utime(old, (0, old.stat().st_mtime - 25 * 3600))
        self.fringe("render --size 8x8 -o c.png")
        self.assertEqual(self.temporaries(), [new])

    def test_a_slurm_job_without_srun_does_it_all(self):
        def run(**more):
            names = {"JOB_ID": 77, "PROCID": 0, "NTASKS": 4, **more}
            env = {**os.environ, **{f"SLURM_{name}": str(n) for name, n in names.items()}}
            return self.fringe(PICTURE, "-o p.png --shard auto", env=env)

        self.fringe(PICTURE, "-o ../p.png")
        # A batch script; the shell that salloc starts; and that of srun --pty.
        for shell in {}, {"STEP_ID": 0xFFFFFFFA}, {"STEP_ID": 0, "PTY_PORT": 40000}:
            message = run(**shell).stderr
            self.assertEqual(Path("p.png").read_bytes(), Path("../p.png").read_bytes())
            self.assertIn("srun", message)
            Path("p.png").unlink()
        # With --preserve-env, a step of 2 tasks still has the job's count.
        for rank in 0, 1:
            self.assertNotIn("p.png", self.files())
            run(STEP_ID=0, STEP_NUM_TASKS=2, PROCID=rank)
        self.assertEqual(self.files(), ["p.png"])

    def test_only_the_files_own_name_takes_a_frame_number(self):
        for i, (output, first) in enumerate(
            {
                "5%dark/f.png": "5%dark/f-00000.png",
                "5%dark/f%03d.png": "5%dark/f000.png",
                "a/f%02d at 5%.png": "a/f00 at 5%.png",
                "a/5% 3d.png": "a/5% 3d-00000.png",
            }.items()
        ):
            Path(str(i), output).parent.mkdir(parents=True)
            self.fringe(FILM, "-o", [f"{i}/{output}"])
            self.assertEqual(Png(f"{i}/{first}").width, 16)


def has_bytes(path):
    try:
        return path.stat().st_size > 0
    except FileNotFoundError:
        return False


if __name__ == "__main__":
    unittest.main()
