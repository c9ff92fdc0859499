"""Drivers other than the usual ones: other compilers, old or stuck drivers, and a missing nvcc."""

import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from support.harness import FRINGE, Case, parse_location, read_npy

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(FRINGE).parent
STAND_IN = os.environ["STAND_IN"]
OCLGRIND = sorted(Path("/usr").glob("lib*/oclgrind/liboclgrind-rt-icd.so"))
QUICK = "render --center 0.6,0.6 --radius 0.1 --size 24x16 --iterations 50 --counts c.npy --stats"
# A Siegel disc, which takes as long as its limit says.
SLOW = "render --julia -0.390540870218400,-0.586787907346969 --center -0.3,-0.3 --radius 0.1 "
SLOW += "--size 256x256 --threads 1 --counts c.npy --stats --iterations"


def using(**variables):
    return {"env": {**os.environ, **variables}}


def write_program(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


class OtherCompilers(Case):
    @unittest.skipUnless(shutil.which("clang"), "there is no Clang")
    def test_every_kernel_compiles_for_each_maker(self):
        kernels = re.findall(r"X\(\w+, (\w+), (\d+)\)", (ROOT / "gpu/entries.h").read_text())
        self.assertGreaterEqual(len(kernels), 12)
        Path("size.c").write_text(
            '#include "gpu/launch.h"\n#include <stdio.h>\n'
            'int main(void) { printf("%zu", sizeof(struct launch)); }'
        )
        subprocess.run(["cc", f"-I{ROOT}", "size.c", "-o", "size"], check=True)
        size = subprocess.check_output(["./size"], text=True)
        flags = (
            "-x cl -cl-std=CL1.2 -Xclang -finclude-default-header -nogpulib -w -O0 -emit-llvm -c"
        )
        for target in "amdgcn-amd-amdhsa", "spir64", "nvptx64-nvidia-nvcl":
            for name, bits in kernels:
                command = ["clang", *flags.split(), "-target", target, "-o", "kernel.bc"]
                command += [f"-DTHREAD={name}_thread", f"-DLAUNCH_BYTES={size}"]
                source = BUILD / f"gpu/kernels_{bits}.cl"
                run = subprocess.run([*command, source], capture_output=True, text=True)
                self.assertEqual(run.returncode, 0, f"{target} {name} {bits}: {run.stderr}")

    @unittest.skipUnless(OCLGRIND, "there is no Oclgrind")
    def test_oclgrind_finds_no_fault_and_the_cpus_counts(self):
        Path("oclgrind.icd").write_text(f"{OCLGRIND[0]}\n")
        only = {"OCL_ICD_VENDORS": str(self.folder), "XDG_CACHE_HOME": str(self.folder)}
        checked = using(**only, LD_LIBRARY_PATH="", OCLGRIND_DATA_RACES="1", OCLGRIND_CHECK_API="1")
        checked["env"]["OCLGRIND_BUILD_OPTIONS"] = "-cl-opt-disable"  # it lacks an optimiser's hint
        for view in "", "--center 0,1 --radius 1e-30 --iterations 200", "--step z^2+c+prev/4":
            self.fringe(QUICK, view, "--backend cpu")
            expected = read_npy("c.npy")[1]
            run = self.fringe(QUICK, view, "--backend opencl", **checked)
            self.assertEqual(run.stderr, "", view)
            self.assertEqual(parse_location(run.stdout)["samples-on-gpu"], "384")
            self.assertEqual(read_npy("c.npy")[1], expected, view)


class Drivers(Case):
    def test_no_call_blocks_while_a_kernel_runs(self):
        run = self.fringe(QUICK, "--backend opencl", **using(SHIM_NO_BLOCKING="1"))
        self.assertEqual(parse_location(run.stdout)["samples-on-gpu"], "384")

    def test_a_driver_sees_what_it_sets_and_the_environment_stays_as_it_was(self):
        run = self.fringe("devices --backend opencl", **using(SHIM_SET_VARIABLE="1"))
        self.assertIn("usable with --backend opencl", run.stdout)

    def test_a_stuck_driver_does_not_hang_a_listing(self):
        stuck = {"clGetPlatformIDs": "had not listed", "clCreateKernel": "had not run"}
        stuck["clReleaseContext"] = "usable with"
        runs = {
            call: subprocess.Popen(
                [FRINGE, "devices"], stdout=subprocess.PIPE, text=True, **using(SHIM_HANG=call)
            )
            for call in stuck
        }
        for call, run in runs.items():
            self.addCleanup(run.kill)
            self.assertIn(stuck[call], run.communicate(timeout=200)[0])
            self.assertEqual(run.returncode, 0)

    def test_mesa_is_explained_with_its_variable_and_without(self):
        icd = Path("/etc/OpenCL/vendors/rusticl.icd")
        if not icd.exists():
            self.skipTest("there is no rusticl")
        shutil.copy(icd, self.folder)
        only = {"OCL_ICD_VENDORS": str(self.folder), "LD_LIBRARY_PATH": ""}
        listed = self.fringe("devices", **using(**only, RUSTICL_ENABLE="")).stdout
        if "opencl 0:" not in listed:  # some systems enable their own cards
            self.assertIn("RUSTICL_ENABLE=radeonsi", listed)
        listed = self.fringe("devices", **using(**only, RUSTICL_ENABLE="llvmpipe", LP_CL="1"))
        self.assertRegex(listed.stdout, "llvmpipe.*(usable with|Fringe needs Mesa)")

    @unittest.skipUnless(STAND_IN, "this build has no CUDA")
    def test_a_card_whose_driver_refuses_the_ptx_works_through_opencl(self):
        libraries = f"{STAND_IN}:{os.environ['LD_LIBRARY_PATH']}"
        card = {"SHIM_AS_GPU": "1", "SHIM_AS_NVIDIA": "1", "STAND_IN_OLD_PTX": "1"}
        for doublings in range(7):  # until the job is long enough to open a GPU
            run = self.fringe(
                SLOW, str(100000 << doublings), **using(**card, LD_LIBRARY_PATH=libraries)
            )
            if run.stderr:
                break
        self.assertRegex(run.stderr, r"^fringe: Using OpenCL .*driver is too old.*\(222\)\n$")
        self.assertEqual(set(read_npy("c.npy")[1]), {-1})


class Nvcc(Case):
    def setUp(self):
        super().setUp()
        self.tools = self.folder / "tools"
        write_program(self.tools / "nvcc", "echo 'error: unsupported GNU version!' >&2; exit 1")
        self.machine = using(PATH=f"{self.tools}:{os.environ['PATH']}")

    def find_compiler(self, driver, pip):
        """With a card that has this driver, and a `pip` that runs this."""
        write_program(self.tools / "nvidia-smi", f"echo '{driver}, 8.6'")
        write_program(self.folder / "pip", pip)
        venv = f'[ "$2" != venv ] || {{ mkdir -p "$3/bin" && cp {self.folder}/pip "$3/bin"; }}'
        write_program(self.tools / "python3", venv)
        command = [ROOT / "scripts/cuda-compiler", self.folder / "cuda"]
        return subprocess.run(command, capture_output=True, text=True, check=True, **self.machine)

    def test_one_that_cannot_compile_costs_only_cuda(self):
        command = ["cmake", "-S", ROOT, "-B", "build", "-DFRINGE_WINDOW=OFF", "-DFRINGE_TESTS=OFF"]
        run = subprocess.run(command, capture_output=True, text=True, check=True, **self.machine)
        self.assertRegex(run.stderr, "without CUDA.*unsupported GNU version")
        self.assertIn("cuda/absent.c", Path("build/compile_commands.json").read_text())

    def test_a_card_gets_a_compiler(self):
        nvcc = self.folder / "cuda/lib/python3.9/site-packages/nvidia/cu13/bin/nvcc"
        write_program(self.folder / "works", "")
        run = self.find_compiler("580.65.06", f"install -D {self.folder}/works {nvcc}")
        self.assertEqual(run.stdout, f"{nvcc}\n")

    def test_or_is_told_what_is_lost(self):
        for driver, cause in ("535.247.01", "driver, 535"), ("580.65.06", "could not be installed"):
            run = self.find_compiler(driver, "exit 1")
            self.assertEqual(run.stdout, "")
            self.assertRegex(run.stderr, f"(?s)no CUDA.*{cause}.*through OpenCL")


if __name__ == "__main__":
    unittest.main()
