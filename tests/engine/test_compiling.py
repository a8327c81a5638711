"""Compiled kernels are kept between runs, but never outlive their source."""

import os
import subprocess
import sys

FILES = {
    "__init__.py": "",
    "constants.py": "FACTOR = 2\n",
    "inner.py": """
from tribotherm._linalg.compiling import inlined
from .constants import FACTOR

@inlined
def strain(x):
    return FACTOR * x
""",
    "outer.py": """
from tribotherm._linalg.compiling import kernel
from .inner import strain

@kernel
def stress(x):
    return 10 * strain(x)
""",
}
PROGRAM = "from sample.outer import stress; print(stress(1), sum(stress.stats.cache_hits.values()))"


def make_package(folder):
    (folder / "sample").mkdir()
    for name, text in FILES.items():
        (folder / "sample" / name).write_text(text)


def run(folder, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-B", "-c", PROGRAM]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_an_edit_to_an_inlined_function_or_its_constant_is_noticed(tmp_path):
    make_package(tmp_path)
    assert [run(tmp_path).stdout for _ in range(2)] == ["20 0\n", "20 1\n"]
    (tmp_path / "sample" / "inner.py").write_text(FILES["inner.py"].replace("FACTOR * x", "99 * FACTOR * x"))
    assert run(tmp_path).stdout == "1980 0\n"
    (tmp_path / "sample" / "constants.py").write_text("FACTOR = 3\n")
    assert run(tmp_path).stdout == "2970 0\n"
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_without_a_writable_folder_kernels_still_work(tmp_path):
    make_package(tmp_path)
    blocked = tmp_path / "sample" / "__pycache__"
    blocked.write_text("a file, so that not even root can make a folder here")
    done = run(tmp_path, XDG_CACHE_HOME=str(blocked), HOME=str(blocked))
    assert (done.stdout, "NUMBA_CACHE_DIR" in done.stderr, "Traceback" in done.stderr) == ("20 0\n", True, False)
