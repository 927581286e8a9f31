import errno
import io
import json
import os
import subprocess
import sys

import pytest

from engine.analyses.catalog import QUESTIONS
from engine.cli.update import update
from tests.logs import EXAMPLES, ROOT, run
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
    assert list(report) == ["analysis", "findings", "warnings", "figures", "tables", "tiles", "reading"]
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
        (["trend", GUO, "--xlsx", "."], "is a folder"),
        (["trend", GUO, "--save-project", "plant.txt"], "ends in .repairscope"),
        (["trend", GUO, "--only", "Shift=Night"], "no field 'Shift'"),
        (["trend", GUO, "--only", "asset=9"], "No row has '9'"),
        (["trend", GUO, "--between", "10"], "FROM,TO"),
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


PLANT = """Date,Machine,Line,Shift,Order type,Downtime (h)
2024-01-01,M1,L1,Day,Z1,1
2024-01-10,M1,L1,Night,Z1,2
2024-01-20,M2,L1,Day,Z2,4
2024-01-31,M3,L2,Night,Z1,8
2024-02-09,M3,L2,Day,Z1,16
"""


def answer(capsys, command, *words):
    assert command([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_reading_is_told_in_json_and_in_text(tmp_path, capsys):
    log = write_text(tmp_path, PLANT)
    reading = answer(capsys, run, "overview", log)["reading"]
    assert (reading["sheets"], reading["layout"], reading["columns"]["type"]) == (["log"], "events", ["Order type"])
    assert [doubt["role"] for doubt in reading["doubts"]] == ["type"]
    assert not answer(capsys, run, "overview", log, "--failure-types", "Z1")["reading"]["doubts"]
    run(["overview", str(log)])
    head = " ".join(capsys.readouterr().out.partition("What fails")[0].split())
    assert all(part in head for part in ("Asset: Machine", "Failures: 5", "31 hours", "Z1 (4 rows)", "--failure-types"))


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
    figures = answer(capsys, run, "overview", write_text(tmp_path, PLANT), *flags)["figures"]
    assert (figures["downtime_hours"], figures["assets"]) == (downtime, assets)
    assert figures["mtbf"] == pytest.approx(assets * days / figures["failures"])


def test_a_saved_project_is_updated_in_its_own_encoding(tmp_path, capsys):
    project, text = tmp_path / "plant.repairscope", PLANT.replace("M3", "Щит")
    log = write_text(tmp_path, text, encoding="koi8-r")
    answer(
        capsys,
        run,
        "overview",
        log,
        "--encoding",
        "koi8-r",
        "--confidence",
        "0.9",
        "--only",
        "Line=L2",
        "--save-project",
        project,
    )
    newer, before = (
        write_text(tmp_path, text + "2024-03-01,Щит,L2,Day,Z1,32\n", "march.csv", "koi8-r"),
        project.read_bytes(),
    )
    assert (answer(capsys, update, project, newer, "--dry-run")["added"], project.read_bytes()) == (1, before)
    assert [answer(capsys, update, project, newer)["added"] for _ in range(2)] == [1, 0]
    figures = answer(capsys, run, "overview", project)["figures"]
    assert (figures["downtime_hours"], figures["assets"]) == (56, 1)
    for source in (log, newer):
        assert run(["trend", str(project), "--xlsx", str(source)]) == 2
        assert "the log itself" in capsys.readouterr().err


def test_redirected_output_keeps_the_letters_of_names(tmp_path):
    log = write_text(tmp_path, PLANT.replace("M3", "Насос"))
    assert "Насос" in program("run", "overview", log, PYTHONIOENCODING="cp1252", PYTHONUTF8="0").stdout.decode()


def test_lack_of_memory_is_said_plainly(capsys, monkeypatch):
    monkeypatch.setattr("engine.cli.run.build_log", lambda *_: bytearray(2**62))
    assert run(["trend", GUO]) == 2
    assert "not enough memory" in capsys.readouterr().err


def test_a_closed_pipe_as_windows_reports_it(monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert run(["trend", GUO]) == 0
