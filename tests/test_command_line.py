"""The commands `run` and `update`: their flags, their output and their errors."""

import errno
import io
import json
import os
import subprocess
import sys

import pytest

from engine.analyses.catalog import QUESTIONS
from engine.cli.update import run_update_command
from tests.logs import EXAMPLES, ROOT, run
from tests.sheets import write_text

EXAMPLE_LOG = str(EXAMPLES / "design_change.csv")
PLANT_CSV = """Date,Machine,Line,Shift,Order type,Downtime (h)
2024-01-01,M1,L1,Day,Z1,1
2024-01-10,M1,L1,Night,Z1,2
2024-01-20,M2,L1,Day,Z2,4
2024-01-31,M3,L2,Night,Z1,8
2024-02-09,M3,L2,Day,Z1,16
"""


def run_program(*words, **variables):
    """Return the finished process of the real program, run without a display and with these environment variables."""
    environment = {
        name: value for name, value in os.environ.items() if "DISPLAY" not in name and name != "QT_QPA_PLATFORM"
    }
    return subprocess.run([sys.executable, ROOT / "main.py", *words], capture_output=True, env=environment | variables)


def printed_json(capsys, command, *words):
    """Return what a command prints with --json. The command must succeed."""
    assert command([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_json_has_the_documented_keys(capsys):
    assert run(["trend", "--confidence", "0.9", EXAMPLE_LOG, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert list(report) == ["analysis", "findings", "warnings", "figures", "tables", "tiles", "reading"]
    assert report["figures"]["power_law.beta"] == pytest.approx(2.4226, abs=1e-4)
    assert list(report["tables"][0]) == ["title", "columns", "rows"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["trend"], "needs a failure log"),
        (["trend", "gone.csv"], "cannot be opened"),
        (["trend", EXAMPLE_LOG, "--confidence", "95"], "at most 0.999"),
        (["trend", EXAMPLE_LOG, "--model", "cubic"], "must be best"),
        (["trend", EXAMPLE_LOG, "--sheet", "Log"], "no sheet 'Log'"),
        (["trend", EXAMPLE_LOG, "--xlsx", EXAMPLE_LOG], "the log itself"),
        (["trend", EXAMPLE_LOG, "--xlsx", "."], "is a folder"),
        (["trend", EXAMPLE_LOG, "--save-project", "plant.txt"], "ends in .repairscope"),
        (["trend", EXAMPLE_LOG, "--only", "Shift=Night"], "no field 'Shift'"),
        (["trend", EXAMPLE_LOG, "--only", "asset=9"], "No row has '9'"),
        (["trend", EXAMPLE_LOG, "--between", "10"], "FROM,TO"),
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
    process = run_program("run", "trend", EXAMPLE_LOG, PYTHONIOENCODING="cp1252", PYTHONUTF8="0")
    assert process.returncode == 0
    assert b"Shape beta" in process.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
@pytest.mark.parametrize("environment", [{}, {"QT_QPA_PLATFORM": "no-such-plugin"}])
def test_a_missing_display_gets_a_clear_message(environment):
    process = run_program(**environment)
    assert process.returncode == 2
    assert b"display" in process.stderr


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGPIPE")
def test_a_reader_that_stops_early_causes_no_traceback():
    command = [sys.executable, ROOT / "main.py", "run", "trend", EXAMPLE_LOG]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
        assert process.wait() == 0


def test_the_json_says_how_the_log_was_read(tmp_path, capsys):
    reading = printed_json(capsys, run, "overview", write_text(tmp_path, PLANT_CSV))["reading"]
    assert reading["sheets"] == ["log"]
    assert reading["layout"] == "events"
    assert reading["columns"]["type"] == ["Order type"]
    assert [question["role"] for question in reading["doubts"]] == ["type"]


def test_a_flag_answers_an_import_question(tmp_path, capsys):
    report = printed_json(capsys, run, "overview", write_text(tmp_path, PLANT_CSV), "--failure-types", "Z1")
    assert not report["reading"]["doubts"]


def test_the_text_begins_with_how_the_log_was_read(tmp_path, capsys):
    run(["overview", str(write_text(tmp_path, PLANT_CSV))])
    before_the_report, _, _ = capsys.readouterr().out.partition("What fails")
    unwrapped = " ".join(before_the_report.split())
    for expected in ("Asset: Machine", "Failures: 5", "31 hours", "Z1 (4 rows)", "--failure-types"):
        assert expected in unwrapped


@pytest.mark.parametrize(
    ("flags", "downtime", "assets", "days"),
    [
        (["--only", "Shift=Night"], 10, 3, 40),
        (["--only", "line=L1"], 7, 2, 40),
        (["--only", "Machine=M1,M3", "--only", "Order type=Z1", "--between", "2024-01-10,2024-01-31"], 10, 2, 22),
        (["--between", "2024-01-31,"], 24, 3, 10),
    ],
)
def test_narrowing(tmp_path, capsys, flags, downtime, assets, days):
    figures = printed_json(capsys, run, "overview", write_text(tmp_path, PLANT_CSV), *flags)["figures"]
    assert figures["downtime_hours"] == downtime
    assert figures["assets"] == assets
    assert figures["mtbf"] == pytest.approx(assets * days / figures["failures"])


def test_a_saved_project_is_updated_in_its_own_encoding(tmp_path, capsys):
    project = tmp_path / "plant.repairscope"
    text = PLANT_CSV.replace("M3", "Щит")
    log = write_text(tmp_path, text, encoding="koi8-r")
    newer_log = write_text(tmp_path, text + "2024-03-01,Щит,L2,Day,Z1,32\n", "march.csv", "koi8-r")
    flags = ["--encoding", "koi8-r", "--confidence", "0.9", "--only", "Line=L2"]
    printed_json(capsys, run, "overview", log, *flags, "--save-project", project)

    saved_bytes = project.read_bytes()
    assert printed_json(capsys, run_update_command, project, newer_log, "--dry-run")["added"] == 1
    assert project.read_bytes() == saved_bytes

    assert printed_json(capsys, run_update_command, project, newer_log)["added"] == 1
    assert printed_json(capsys, run_update_command, project, newer_log)["added"] == 0
    figures = printed_json(capsys, run, "overview", project)["figures"]
    assert figures["downtime_hours"] == 56
    assert figures["assets"] == 1

    for source in (log, newer_log):
        assert run(["trend", str(project), "--xlsx", str(source)]) == 2
        assert "the log itself" in capsys.readouterr().err


def test_redirected_output_keeps_the_letters_of_names(tmp_path):
    log = write_text(tmp_path, PLANT_CSV.replace("M3", "Насос"))
    assert "Насос" in run_program("run", "overview", log, PYTHONIOENCODING="cp1252", PYTHONUTF8="0").stdout.decode()


def test_lack_of_memory_is_said_plainly(capsys, monkeypatch):
    monkeypatch.setattr("engine.cli.run.build_log", lambda *_: bytearray(2**62))
    assert run(["trend", EXAMPLE_LOG]) == 2
    assert "not enough memory" in capsys.readouterr().err


def test_a_closed_pipe_as_windows_reports_it(monkeypatch):
    class ClosedPipe(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", ClosedPipe())
    assert run(["trend", EXAMPLE_LOG]) == 0


def test_the_window_opens_without_the_slow_libraries():
    code = "import sys, gui.window.main_window; print(sorted({'scipy', 'pandas', 'openpyxl'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "[]"
