"""Drives the real program on an X display, with real mouse and key events."""

import os
import signal
import struct
import subprocess
import time
import unittest
from pathlib import Path

from support.harness import (
    ENDLESS,
    FRINGE,
    Case,
    Png,
    display,
    mean_difference,
    parse_location,
    wait_for,
)

WIDTH, HEIGHT = 480, 360
BAR = 23  # the height of the menus above the picture, and of the status line below it
screen_file = None


def xdotool(*words):
    split = [w for word in words for w in (word if isinstance(word, list) else word.split())]
    return subprocess.run(["xdotool", *split], capture_output=True, text=True, check=False).stdout


def place(location, x, y):
    """The point of the plane at a pixel of the window."""
    re, im = map(float, location["center"].split(","))
    pixel = 2 * float(location["radius"]) / HEIGHT
    return complex(re + (x + 0.5 - WIDTH / 2) * pixel, im - (y - BAR + 0.5 - HEIGHT / 2) * pixel)


class Desktop(Case):
    def start(self, *words, env=None, size=("--size", f"{WIDTH}x{HEIGHT}")):
        command = [FRINGE, *size, *words]
        self.process = process = subprocess.Popen(command, env=env)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        search = f"search --all --onlyvisible --pid {process.pid} --name ^Fringe.-"
        self.window = wait_for(lambda: xdotool(search).strip())
        xdotool("windowmove", self.window, "0 0 mousemove 300 100 windowfocus", self.window)
        wait_for(lambda: len(set(self.screen())) > 100)

    def quit(self):
        xdotool("key ctrl+q")
        self.assertEqual(self.process.wait(60), 0)

    def screen(self, top=BAR, rows=HEIGHT):
        """The RGB bytes of the picture, or of other rows of the window."""
        data = screen_file.read_bytes()
        header = struct.unpack(">25I", data[:100])
        start, stride = header[0] + 12 * header[19], header[12]
        bgrx = b"".join(data[start + y * stride :][: 4 * WIDTH] for y in range(top, top + rows))
        rgb = bytearray(3 * WIDTH * rows)
        rgb[0::3], rgb[1::3], rgb[2::3] = bgrx[2::4], bgrx[1::4], bgrx[0::4]
        return rgb

    def command(self, line):
        xdotool("key Return type --delay 1", [line])
        xdotool("key Return")

    def shot(self):
        before = set(self.folder.glob("*.png"))
        xdotool("key s")
        (path,) = wait_for(lambda: set(self.folder.glob("*.png")) - before)
        return path

    def location(self):
        """As Ctrl+c gives it."""
        self.set_clipboard("stale")
        xdotool("key ctrl+c")
        return parse_location(wait_for(lambda: (text := self.clipboard()) != "stale" and text))

    def last_view(self):
        """As it was saved, which takes no key to learn."""
        path = Path(os.environ["XDG_STATE_HOME"], "fringe/last.fringe")
        return parse_location(path.read_text() if path.exists() else "")

    def clipboard(self):
        read = ["xclip", "-selection", "clipboard", "-o"]
        return subprocess.run(read, capture_output=True, text=True, check=False).stdout

    def set_clipboard(self, text):
        """xclip returns before it has taken the clipboard, so this waits for that."""
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(
            ["xclip", "-selection", "clipboard"], input=text.encode(), check=True, **quiet
        )
        wait_for(lambda: self.clipboard().split() == text.split())

    def await_setting(self, name, value):
        wait_for(lambda: self.location().get(name) == value)

    def test_the_mouse_moves_the_view(self):
        self.start()
        home = self.location()
        xdotool("mousedown 1 mousemove 280 120 mousemove 250 130 mouseup 1")
        dragged = self.location()
        self.assertAlmostEqual(place(dragged, 250, 130), place(home, 300, 100), 7)
        xdotool("click --repeat 4 --delay 5 4")
        zoomed = self.location()
        self.assertAlmostEqual(float(zoomed["radius"]), 1.25 / 4, 7)
        self.assertAlmostEqual(place(zoomed, 250, 130), place(dragged, 250, 130), 7)
        xdotool("mousedown 3 mousemove 290 220 mouseup 3")
        boxed = self.location()
        self.assertAlmostEqual(float(boxed["radius"]), 1.25 / 16, 7)
        self.assertAlmostEqual(place(boxed, 239.5, BAR + 179.5), place(zoomed, 270, 175), 7)
        xdotool("key BackSpace")
        self.assertEqual(self.location(), zoomed)
        xdotool("key shift+BackSpace")
        self.assertEqual(self.location(), boxed)
        xdotool("key Home")
        self.assertEqual(self.location(), home)
        xdotool("click --repeat 2 --delay 20 1")
        clicked = self.location()
        self.assertAlmostEqual(float(clicked["radius"]), 1.25 / 4, 7)
        self.assertAlmostEqual(place(clicked, 290, 220), place(home, 290, 220), 7)
        # The Colour menu, and its third item.
        xdotool("mousemove 273 11 click 1 mousemove 300 86 click 1")
        self.assertEqual(self.location()["colormap"], "ember")
        self.quit()

    def test_the_keys(self):
        self.start("--iterations", "100")
        xdotool("key plus plus minus Right Up bracketright bracketright bracketleft c c shift+c")
        moved = self.location()
        self.assertEqual(
            [moved[k] for k in ("center", "radius", "iterations", "colormap")],
            ["-0.59375,0.15625", "0.625", "200", "ember"],
        )
        xdotool("key j")
        julia = complex(*map(float, self.location()["julia"].split(",")))
        self.assertAlmostEqual(julia, place(moved, 300, 100), 7)
        xdotool("key j f")
        self.assertEqual(self.location()["formula"], "burning-ship")
        xdotool("key shift+f")
        self.assertEqual(self.location(), moved)
        self.command("center -1.75,0")
        xdotool("mousemove 240 203 key m")
        wait_for(lambda: self.location()["center"].startswith("-1.7548776662"))
        xdotool("key t")
        self.await_setting("center", self.info("seahorse-valley")["center"])
        self.quit()

    def test_the_command_bar_and_the_clipboard(self):
        self.start()
        before = self.location()
        for line in "radius 0", "radius nan", "function z +", "nonsense":
            self.command(line)
        self.assertEqual(self.location(), before)
        xdotool("key Return type colormap")
        xdotool("key space v i Tab Return")
        self.command("function z^4 - 1")
        self.assertEqual(self.location()["formula"], "newton")
        xdotool("key BackSpace")
        self.assertEqual(self.location()["colormap"], "viridis")
        self.set_clipboard("Re: 0.25\r\nIm: 0\r\nZoom: 4\r\n")
        xdotool("key ctrl+v")
        # Copying the location would replace the text before a busy window had read it.
        wait_for(lambda: self.last_view().get("radius") == "0.5")
        self.quit()

    def test_screenshots_are_the_picture_and_reopen(self):
        self.start("seahorse-valley")
        first = self.shot()
        picture, second = Png(first), self.shot()
        self.assertEqual(Png(second).raw, picture.raw)
        self.fringe("render", [str(first)], "-o ../again.png")
        self.assertLess(mean_difference(Png("../again.png").pixels(), picture.pixels()), 0.5)
        top = picture.pixels()[: 3 * WIDTH * 150]  # above the notices
        wait_for(lambda: max(abs(a - b) for a, b in zip(self.screen(), top)) <= 2)

        # One that is asked for and left behind, or quit on, is still saved.
        xdotool("key --delay 1 plus s plus s ctrl+q")
        self.assertEqual(self.process.wait(120), 0)
        radii = sorted(Png(path).location["radius"] for path in self.folder.glob("*.png"))
        self.assertEqual(radii, ["0.00125", "0.0025", "0.005", "0.005"])
        self.start(str(first))
        self.assertEqual(self.location(), picture.location)

    def test_an_export_has_the_windows_framing_and_colours(self):
        self.start("bulb-edge", "--mapping", "histogram")
        small = Png(self.shot())
        self.command("export 1440x1080 big.png")
        wait_for(Path("big.png").exists)
        big = Png("big.png")
        for y in 10, 100:
            self.assertLess(mean_difference(big.row(3 * y + 1)[3::9], small.row(y)[::3]), 3)

    def test_escape_leaves_an_export_running_and_cancel_leaves_its_parts(self):
        def parts():
            return set(self.folder.glob("huge.png.parts-*/[0-9]*"))

        self.start("--radius", "100")
        self.shot()  # by when its tone is settled
        self.command("export 60000x60000 huge.png")
        xdotool("key Escape Escape")
        self.location()  # by when those have been taken
        before = parts()
        wait_for(lambda: len(parts()) > len(before) + 1)
        self.command("stop")
        self.quit()
        self.assertGreater(len(parts()), 1)
        self.assertFalse(Path("huge.png").exists())

        # Another day, in a window whose own tone differs, it needs no name to resume.
        before = parts()
        self.start("--radius", "100", size=["--size", f"{WIDTH + 100}x{HEIGHT}"])
        self.shot()
        self.command("export 60000x60000")
        wait_for(lambda: len(parts()) > len(before))
        self.assertEqual(len(list(self.folder.glob("*.parts-*"))), 1)

    def test_a_saved_picture_renders_the_same_again(self):
        self.start("seahorse-valley", "--look", "gold")
        self.assertNotIn("tone", Png(self.shot()).location)
        xdotool("mousedown 1 mousemove 297 105 mouseup 1")
        panned = self.shot()
        self.command("export 60x180 crop.png")
        wait_for(Path("crop.png").exists)
        self.assertIn("tone", Png("crop.png").location)
        for path in panned, "crop.png":
            self.assertLess(mean_difference(self.paint([str(path)]), Png(path).pixels()), 0.5)
        # That tone is the picture's alone.
        self.command("open crop.png")
        wait_for(lambda: "tone" in self.location())
        xdotool("key plus")
        self.assertNotIn("tone", self.location())

    def test_locked_colours_stay_through_a_zoom_until_another_fractal(self):
        self.start()
        xdotool("key shift+l")
        tone = wait_for(lambda: self.location().get("tone"))
        xdotool("key plus plus n")
        but_limit = Png(self.shot()).location["tone"].split(";")[1:]
        self.assertEqual(but_limit, tone.split(";")[1:])
        xdotool("key j")
        self.assertNotIn("tone", self.location())

    def test_the_keys_work_on_a_russian_keyboard(self):
        self.start()
        self.addCleanup(subprocess.run, ["setxkbmap", "us"], check=True)
        xdotool("key plus")  # which makes xdotool's keyboard the one that is set next
        subprocess.run(["setxkbmap", "ru"], check=True)
        control, c, z, q, bracket = 37, 54, 52, 24, 35  # X's codes for those places
        xdotool(f"key {c}")
        wait_for(lambda: self.last_view().get("colormap") == "ember")
        xdotool(f"key {control}+{z} {bracket}")
        wait_for(lambda: self.last_view()["iterations"] != "auto")
        self.assertEqual(self.last_view()["colormap"], "fringe")
        xdotool(f"key {control}+{q}")
        self.assertEqual(self.process.wait(60), 0)

    def test_the_window_grows_with_the_desktops_scale(self):
        def window_size(**options):
            self.start(**options)
            geometry = xdotool("getwindowgeometry --shell", self.window).replace("=", " = ")
            self.quit()
            return [int(parse_location(geometry)[side]) for side in ("WIDTH", "HEIGHT")]

        doubled = {**os.environ, "GDK_SCALE": "2"}
        self.assertEqual(window_size(size=[]), [1280 + 330, 720 + 2 * BAR])
        self.assertEqual(window_size(size=[], env=doubled), [1728, 972])  # most of the screen
        self.assertEqual(window_size(env=doubled), [WIDTH, HEIGHT + 4 * BAR])
        self.addCleanup(subprocess.run, ["xrdb", "-remove"], check=True)
        subprocess.run(["xrdb", "-nocpp", "-merge"], input=b"Xft.dpi: 192\n", check=True)
        self.assertEqual(window_size(), [WIDTH, HEIGHT + 4 * BAR])

    def test_a_signal_ends_a_long_save_and_leaves_no_file(self):
        for how in signal.SIGTERM, signal.SIGINT:
            self.start(*ENDLESS)
            xdotool("key s plus")
            self.await_setting("radius", "0.0005")
            xdotool("key ctrl+q")
            self.process.send_signal(how)
            self.assertEqual(self.process.wait(60), 0)
            self.assertEqual(self.files(), [])

    def test_any_size_works_and_then_it_sleeps(self):
        self.start("garlands")
        for size in "1 1", "900 3", "2 700", "64 48":
            xdotool("windowsize", self.window, size, "sleep 0.1")
        xdotool("windowunmap", self.window, "sleep 0.2 windowmap --sync", self.window)
        xdotool("mousemove 10 10 windowfocus --sync", self.window)
        self.assertEqual(Png(self.shot()).location["size"], "64x48")
        xdotool("windowsize --sync", self.window, "500 300 key F9 mousemove 300 130")

        def switches():
            tasks = Path(f"/proc/{self.process.pid}/task").glob("*/status")
            return [line for t in tasks for line in t.read_text().splitlines() if "ctxt" in line]

        wait_for(lambda: switches() == (time.sleep(1) or switches()), 120)
        self.quit()
        self.start(size=[])
        self.assertEqual(self.location()["size"], f"500x{300 - 2 * BAR}")

    def test_it_flies_while_a_key_is_held_and_on_autopilot(self):
        def radius():
            return float(self.last_view().get("radius", "nan"))

        self.start()
        xdotool("keydown z")
        wait_for(lambda: radius() < 0.5)
        xdotool("keydown shift")
        wait_for(lambda: radius() > 1)
        xdotool("keyup z keyup shift")
        wait_for(lambda: self.location() == (time.sleep(0.3) or self.location()))
        xdotool("key Home")
        wait_for(lambda: radius() == 1.25)
        xdotool("key g")
        wait_for(lambda: radius() < 0.02)
        xdotool("key g")
        self.assertEqual(self.location(), time.sleep(0.3) or self.location())

    def test_a_path_can_be_typed_straight_after_ctrl_o(self):
        self.fringe("info dragon -o ../dragon.fringe")
        self.start(env={**os.environ, "PATH": "/nowhere"})  # where no other dialog is
        xdotool("key ctrl+o type --delay 1 ../dragon.fringe")
        xdotool("key Return")
        wait_for(lambda: self.last_view().get("julia") == "-0.8,0.156")

    def test_a_dive_with_the_wheel_returns(self):
        self.start()
        home = self.location()
        xdotool("click --repeat 2700 --delay 1 4")
        self.assertRegex(Png(self.shot()).location["radius"], "e-407$")
        xdotool("click --repeat 2700 --delay 1 5")
        self.assertAlmostEqual(place(self.location(), 0, 0), place(home, 0, 0), 5)

    def test_bookmarks_and_the_last_view_survive(self):
        self.start("dragon")
        first, first_window = self.process, self.window
        self.start("rabbit")
        self.command("bookmark ../odd: name")
        xdotool("key plus")
        expected = self.location()
        last = Path(os.environ["XDG_STATE_HOME"], "fringe/last.fringe")
        wait_for(last.exists)
        self.process.kill()
        self.process.wait()
        xdotool("windowfocus --sync", first_window)
        self.command("bookmark mine")
        self.process = first
        self.quit()
        self.assertEqual(self.info("mine")["julia"], "-0.8,0.156")
        self.assertEqual(self.info(["../odd: name"])["julia"], "-0.1226,0.7449")
        self.start()
        xdotool("key r")
        self.assertEqual(self.location(), expected)

    def test_an_old_opengl_points_to_render(self):
        old = {**os.environ, "MESA_GL_VERSION_OVERRIDE": "2.1"}
        self.assertRegex(self.fringe(status=1, env=old).stderr, "OpenGL 3.3.*fringe render")

    @unittest.skipUnless(os.environ.get("STAND_IN"), "the build has no CUDA")
    def test_it_runs_on_cuda(self):
        card = {**os.environ, "LD_LIBRARY_PATH": os.environ["STAND_IN"]}
        self.start("bulb-edge", "--iterations", "200", "--backend", "cuda", env=card)
        path = self.shot()
        self.fringe("render", [str(path)], "--backend cpu -o ../cpu.png")
        self.assertLess(mean_difference(Png("../cpu.png").pixels(), Png(path).pixels()), 0.5)
        self.quit()

    @unittest.skipUnless(os.environ.get("STAND_IN"), "the build has no CUDA")
    def test_it_says_why_a_card_is_not_in_use_for_as_long_as_that_holds(self):
        def status_is_red():
            line = self.screen(BAR + HEIGHT, BAR)
            return any(r > 200 and r > b + 80 and g < 170 for r, g, b in zip(*[iter(line)] * 3))

        self.start(*ENDLESS, "--backend", "cpu")
        self.assertFalse(status_is_red())
        self.process.kill()
        old = {**os.environ, "LD_LIBRARY_PATH": os.environ["STAND_IN"], "STAND_IN_VERSION": "9000"}
        self.start(*ENDLESS, env=old)
        wait_for(status_is_red)


if __name__ == "__main__":
    with display() as screen_file:
        unittest.main()
