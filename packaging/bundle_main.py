"""The bundle's one entry: the window, the commands, or a child process of either."""

import pickle
import sys
from pathlib import Path

from tribotherm._child import SERVE_FLAG, serve

if sys.argv[1:] == [SERVE_FLAG]:
    pickle.load(sys.stdin.buffer)  # the parent's search path, which a bundle has no use for
    serve()
elif Path(sys.executable).stem == "tribotherm-gui":
    from tribotherm_gui.__main__ import main as open_window

    sys.exit(open_window())
else:
    from tribotherm._cli import main

    sys.exit(main())
