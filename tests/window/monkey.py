"""Uses the window at random, with real events, and fails if it dies or its memory passes a limit.

Usage: monkey.py SEED SECONDS [MOST_MEGABYTES]. It prints the memory at each minute.
"""

import os
import random
import subprocess
import sys
import time
from pathlib import Path

from support.harness import FRINGE, display, wait_for

WIDTH, HEIGHT = 760, 480
KEYS = """plus minus plus plus Left Right Up Down shift+Left BackSpace shift+BackSpace Home ctrl+z
ctrl+shift+z g G m M w W f F j J o bracketright bracketleft a n N u c C k x l L d period comma p
t T t t B r i Escape Escape Escape F9 F1 h z ctrl+c ctrl+v Tab Tab s""".split()
COMMANDS = """panel Fractal|panel Colour|panel Places|panel Export|panel View|radius 1e-40|power 7|\
step z^2+c+a prev|step sin(z)+c|supersample 3|jitter on|interior period|stretch 30|julia off|\
julia -0.8,0.156|new-bookmark|export 64x40|iterations 5000|looks|fractals|revisit 3|\
colouring stripes|formula newton|mapping fixed|interior zmag|stop""".split("|")


def xdotool(*words):
    return subprocess.run(["xdotool", *map(str, words)], capture_output=True, text=True).stdout


def action(rng):
    def move():
        return ["mousemove", rng.randrange(5, WIDTH + 325), rng.randrange(25, HEIGHT + 40)]

    kind = rng.random()
    if kind < 0.5:
        return ["key", rng.choice(KEYS)]
    if kind < 0.72:
        return [*move(), "sleep", 0.03, "click", rng.choice([1, 1, 1, 3])]
    if kind < 0.85:
        turns = ["--repeat", rng.randrange(1, 8), "--delay", 10]
        return [*move(), "click", *turns, rng.choice([4, 4, 5])]
    button = rng.choice([1, 1, 3, 2])
    return [*move(), "mousedown", button, *move(), "sleep", 0.05, *move(), "mouseup", button]


def megabytes(process):
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") >> 20


def play(process, rng, seconds):
    """Returns the number of actions, and the most memory in each minute."""
    search = f"search --all --onlyvisible --pid {process.pid} --name ^Fringe.-".split()
    window = wait_for(lambda: xdotool(*search).strip(), 200)
    xdotool("windowmove", window, 0, 0, "mousemove", 300, 200, "windowfocus", window)
    began, actions, memory = time.monotonic(), 0, {}
    while (elapsed := time.monotonic() - began) < seconds and process.poll() is None:
        memory[elapsed // 60] = max(memory.get(elapsed // 60, 0), megabytes(process))
        xdotool(*(word for _ in range(5) for word in (*action(rng), "sleep", 0.08)))
        actions += 5
        if rng.random() < 0.3:
            xdotool("key", "Escape", "Return", "sleep", 0.15, "type", rng.choice(COMMANDS))
            xdotool("key", "Return")
    return actions, list(memory.values())


def main(seed, seconds, most=float("inf")):
    with display() as screen:
        home = str(screen.parent)
        # With no PATH it finds no dialog program, and uses its own.
        env = {**os.environ, "HOME": home, "PATH": home}
        command = [Path(FRINGE).resolve(), "--size", f"{WIDTH}x{HEIGHT}"]
        process = subprocess.Popen(command, env=env, cwd=home)
        try:
            actions, memory = play(process, random.Random(int(seed)), float(seconds))
            status = process.poll()  # 0 if a click chose Quit
        finally:
            process.kill()
            process.wait()
    print(f"{actions} actions; status {status}; MB in each minute: {memory}")
    return status not in (None, 0) or max(memory) > float(most)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
