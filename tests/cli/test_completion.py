import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support import require_program

COMPLETED = {
    "gofdist rep\to\t": "gofdist report",
    "gofdist run quicks\t": "gofdist run quickstart",
    "gofdist run my\t": r"gofdist run my\ study.toml",
    "gofdist test mela\t": "gofdist test melanoma",
    "gofdist test x --null wei\t": "gofdist test x --null weibull",
    "gofdist test x --scheme prog\t": "gofdist test x --scheme progressive",
    "gofdist asymptotic --statistic wat\t": "gofdist asymptotic --statistic watson",
    "gofdist plot x --kind hea\t": "gofdist plot x --kind heatmap",
    # A job and a file both begin so: Tab goes only as far as they agree.
    "gofdist run pa\t": "gofdist run pak",
}


def test_tab_completes_in_a_real_bash():
    require_program("bash")
    Path("my study.toml").touch()
    Path("pakistan.toml").touch()
    # Control-A goes to the start of the line, to print it in place of running it.
    keys = "".join(f"{typed}\x01echo '<\x05>'\n" for typed in COMPLETED)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    shell = subprocess.run(
        ["bash", "--norc", "-i"],
        input=f'eval "$(gofdist completion bash)"\n{keys}',
        env=os.environ | {"PATH": path, "HISTFILE": os.devnull, "INPUTRC": os.devnull},
        capture_output=True,
        text=True,
        timeout=120,
        start_new_session=True,
    )
    assert re.findall(r"<(.*?) ?>", shell.stdout) == list(COMPLETED.values())
