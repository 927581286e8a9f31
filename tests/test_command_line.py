import json
import os
import subprocess
import sys

import pytest

from engine.analyses.catalog import QUESTIONS
from engine.cli import run
from tests.logs import EXAMPLES, ROOT
from tests.sheets import write_text

GUO = str(EXAMPLES / "design_change.csv")


def program(*words, **environment):
    settings = {
        name: value for name, value in os.environ.items() if "DISPLAY" not in name and name != "QT_QPA_PLATFORM"
    }
    return subprocess.run([sys.executable, ROOT / "main.py", *words], capture_output=True, env=settings | environment)


def test_json_has_the_documented_keys(capsys):
    assert run(["trend", "--confidence", "0.9", GUO, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert list(report) == ["analysis", "findings", "warnings", "figures", "tables", "reading"]
    assert report["figures"]["power_law.beta"] == pytest.approx(2.4226, abs=1e-4)
    assert list(report["tables"][0]) == ["title", "columns", "rows"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["trend"], "needs a failure log"),
        (["trend", "gone.csv"], "cannot be opened"),
        (["trend", GUO, "--confidence", "95"], "at most 0.999"),
        (["trend", GUO, "--model", "cubic"], "must be best"),
        (["trend", GUO, "--sheet", "Log"], "no sheet 'Log'"),
        (["trend", GUO, "--xlsx", GUO], "the log itself"),
    ],
)
def test_unusable_input_exits_with_2_and_the_cause(capsys, words, message):
    assert run(words) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out


def test_a_project_brings_its_selection_and_options(capsys):
    assert run(["trend", str(ROOT / "tests" / "saved" / "version-1.repairscope"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["figures"]["model"] == "power-law"


def test_a_saved_mapping_brings_its_rules(tmp_path, capsys):
    log = write_text(
        tmp_path, "Equipment,Date,Failure mode,Downtime (h),Cost\nA,2024-01-01,Überlast,1,1\nA,2024-01-02,Leak,1,1\n"
    )
    assert run(["overview", str(log), "--mapping", str(ROOT / "tests" / "saved" / "version-1-mapping.json")]) == 0
    assert "Overload" in capsys.readouterr().out


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_analysis_explains_its_flags(name, capsys):
    with pytest.raises(SystemExit):
        run([name, "--help"])
    assert "--date-order" in capsys.readouterr().out


def test_run_needs_no_display_and_survives_a_cp1252_console():
    done = program("run", "trend", GUO, PYTHONIOENCODING="cp1252", PYTHONUTF8="0")
    assert done.returncode == 0
    assert b"Shape beta" in done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
@pytest.mark.parametrize("environment", [{}, {"QT_QPA_PLATFORM": "no-such-plugin"}])
def test_a_missing_display_gets_a_clear_message(environment):
    done = program(**environment)
    assert done.returncode == 2
    assert b"display" in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGPIPE")
def test_a_reader_that_stops_early_causes_no_traceback():
    command = [sys.executable, ROOT / "main.py", "run", "trend", GUO]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
