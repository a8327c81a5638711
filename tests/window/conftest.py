import os
import subprocess
import sys
import threading

import pytest

from helpers import workers
from tribotherm_gui._view.opengl import request_format
from window.user import User


@pytest.fixture(scope="session")
def display():
    """A virtual display of the tests' own. Qt's offscreen platform would leave the viewport blank."""
    if sys.platform != "linux":
        yield
        return
    reading, writing = os.pipe()
    arguments = ["Xvfb", "-displayfd", str(writing), "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-terminate"]
    # With -terminate the server ends when Qt lets go of it; ending it sooner would abort this process.
    server = subprocess.Popen(arguments, pass_fds=[writing], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        number = pipe.readline().strip()
    assert number, "Xvfb did not start"
    os.environ.update(DISPLAY=f":{number}", QT_QPA_PLATFORM="xcb", QT_QPA_PLATFORMTHEME="")
    os.environ.pop("WAYLAND_DISPLAY", None)
    yield server


@pytest.fixture(scope="session")
def qapp_args(display):
    request_format()
    return ["tribotherm"]


@pytest.fixture
def newcomer(qapp, qtbot, tmp_path, monkeypatch):
    """Someone in front of the start page. Afterwards no thread or process may be left."""
    monkeypatch.chdir(tmp_path)
    someone = User(qtbot)
    yield someone
    someone.leave()
    assert not [thread.name for thread in threading.enumerate() if thread.name == "tribotherm-task"]
    assert not workers()


@pytest.fixture
def user(newcomer):
    newcomer.click("Skidding ring")
    newcomer.wait_for_rest()
    return newcomer


@pytest.fixture
def engineer(newcomer):
    newcomer.click("New scene")
    newcomer.wait_for_rest()
    return newcomer
