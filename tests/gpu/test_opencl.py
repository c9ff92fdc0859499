"""OpenCL from the command line: choosing it, its cache, its failures and its statistics."""

import os
import re
import time
import unittest
from pathlib import Path

from support.harness import Case, Png, mean_difference, parse_location, read_npy

CACHE = os.environ["XDG_CACHE_HOME"]
# Smooth enough that every processor gives the same counts.
QUICK = "render --center 0.6,0.6 --radius 0.1 --size 70x40 --iterations 50 --counts c.npy --stats"
LONG = "render --julia -0.390540870218400,-0.586787907346969 --center -0.3,-0.3 --radius 0.1 "
LONG += "--size 256x256 --threads 1 --counts c.npy --stats"


class OpenCL(Case):
    def run_with(self, *words, status=0, cache=CACHE, **variables):
        env = {**os.environ, "XDG_CACHE_HOME": cache, **variables}
        return self.fringe(*words, status=status, env=env)

    def stats(self, *words, **variables):
        run = self.run_with(*words, **variables)
        return {name: float(value) for name, value in parse_location(run.stdout).items()}

    def test_a_named_device_does_everything_and_the_cpu_nothing(self):
        self.assertEqual(self.stats(QUICK, "--backend cpu")["bus-bytes"], 0)
        expected = read_npy("c.npy")
        number = re.search(r"^opencl (\d+):", self.run_with("devices").stdout, re.MULTILINE)[1]
        for words in "--backend opencl", f"--device {number}":
            stats = self.stats(QUICK, words)
            self.assertEqual((stats["samples"], stats["samples-on-gpu"]), (2800, 2800))
            self.assertEqual(stats["samples-on-gpu-wide"], 0)
            self.assertEqual(read_npy("c.npy"), expected)
        self.assertIn("no device 30", self.run_with(QUICK, "--device 30", status=1).stderr)

    def test_without_doubles_deep_views_stay_in_float32_and_the_rest_is_the_cpus(self):
        deep = "render --center 0,1 --radius 1e-30 --size 640x360 --iterations 200 --counts c.npy"
        stats = self.stats(deep, "--stats --backend opencl", SHIM_HIDE_DOUBLES="1")
        self.assertEqual(stats["samples-on-gpu"], 640 * 360)
        self.assertLess(stats["samples-on-gpu-wide"], 640 * 360 / 10)
        self.assertLess(stats["bus-bytes"], 640 * 360 * 24)
        stats = self.stats(QUICK, "--backend opencl --formula tower", SHIM_HIDE_DOUBLES="1")
        self.assertEqual((stats["samples"], stats["samples-on-gpu"]), (2800, 0))

    def test_mirrored_and_supersampled_lattices_are_the_cpus(self):
        view = "render --center 1.5,-0.2 --radius 1 --size 50x90 --iterations 50 --supersample 3"
        self.run_with(view, "--backend cpu -o a.png")
        self.run_with(view, "--backend opencl -o b.png")
        self.assertLess(mean_difference(Png("a.png").pixels(), Png("b.png").pixels()), 0.05)

    def test_auto_takes_a_gpu_but_never_the_cpu_itself(self):
        # A GPU is opened only for a job that is long on this machine.
        for doublings in range(10):
            job, began = f"{LONG} --iterations {100000 << doublings}", time.monotonic()
            run = self.run_with(job)
            if time.monotonic() > began + 1.5:
                break
        self.assertEqual((parse_location(run.stdout)["bus-bytes"], run.stderr), ("0", ""))
        run = self.run_with(job, SHIM_AS_GPU="1", SHIM_FAIL="clCreateContext:1")
        self.assertRegex(run.stderr, "^fringe: Using the CPU: clCreateContext.*\n$")
        self.assertEqual(set(read_npy("c.npy")[1]), {-1})

    def test_each_call_that_fails_is_named(self):
        self.run_with(QUICK, "--backend opencl")
        calls = "GetDeviceInfo:2 CreateContext:1 CreateCommandQueue:1 CreateBuffer:3 CreateKernel:1"
        calls += " GetKernelWorkGroupInfo:1 SetKernelArg:4 EnqueueWriteBuffer:6 EnqueueReadBuffer:3"
        calls += " EnqueueNDRangeKernel:2 Finish:3 Flush:2 GetEventInfo:3"
        calls += " EnqueueMarkerWithWaitList:2"
        for call in calls.split():
            run = self.run_with(QUICK, "--backend opencl", status=1, SHIM_FAIL=f"cl{call}")
            self.assertIn(f"cl{call.split(':')[0]} returned", run.stderr)

    def test_programs_are_cached_and_a_damaged_one_is_compiled_again(self):
        own = {"cache": str(self.folder / "cache"), "POCL_CACHE_DIR": f"{CACHE}/pocl/kcache"}
        no_source = {"SHIM_FAIL": "clCreateProgramWithSource:1", **own}
        self.run_with(QUICK, "--backend opencl", status=1, **no_source)
        self.run_with(QUICK, "--backend opencl", **own)
        self.run_with(QUICK, "--backend opencl", **no_source)
        (file,) = Path("cache/fringe/opencl").iterdir()
        file.write_bytes(file.read_bytes()[:-9] + bytes(range(9)))
        self.run_with(QUICK, "--backend opencl", status=1, **no_source)
        self.run_with(QUICK, "--backend opencl", **own)
        self.run_with(QUICK, "--backend opencl", **no_source)


if __name__ == "__main__":
    unittest.main()
