"""python build_scripts/start.py [ARGS]: sets up the environment and starts Repairscope."""

import subprocess
import sys

from environment import PYTHON, ROOT, prepare_venv

if __name__ == "__main__":
    prepare_venv()
    sys.exit(subprocess.call([str(PYTHON), str(ROOT / "main.py"), *sys.argv[1:]]))
