"""The functions, their results, and how they behave in an interpreter."""

import gc
import inspect
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
import slpforge
from conftest import CLOCK
from slpforge import _core, _declarations, _stubs

CUSTOMERS = pd.DataFrame({"customer": ["x", "y"], "annual_kwh": [1000, 2500], "profile": "all"})
LONG_JOB = {"recipe": "bock", "day_types": range(2, 21), "profiles": range(2, 26), "exact": True}


def test_the_model_and_its_forecast_have_the_bytes_of_the_command_line(wide, files, program, tmp_path):
    weather = pd.read_csv(files / "weather.csv", index_col=0, parse_dates=True)
    model = slpforge.derive(
        slpforge.from_frame(wide, **CLOCK), day_types=[6, 9], profiles=[4], weather=weather
    )
    model.save(tmp_path / "model")
    assert len(tables := list((files / "model").glob("*.csv"))) > 10
    for table in tables:
        assert (tmp_path / "model" / table.name).read_bytes() == table.read_bytes(), table.name

    CUSTOMERS.to_csv(tmp_path / "customers.csv", index=False)
    dates = ("--from", "2025-01-01", "--to", "2025-12-31")
    program(
        "forecast",
        files / "model",
        "--customers",
        tmp_path / "customers.csv",
        *dates,
        "-o",
        tmp_path / "theirs.csv",
    )
    year = model.forecast(CUSTOMERS, "2025-01-01", "2025-12-31", output=tmp_path / "ours.csv")
    assert (tmp_path / "ours.csv").read_bytes() == (tmp_path / "theirs.csv").read_bytes()
    assert year.index.equals(pd.date_range("2025", "2026", freq="h", inclusive="left", tz="Europe/Berlin"))
    assert year["kwh"].sum() == pytest.approx(3500, rel=0.01)


def test_each_command_is_a_function_with_its_options():
    for command in _core.commands():
        name = _declarations.python_name(command.name)
        function = getattr(slpforge, name)
        assert name in slpforge.__all__ and function.__doc__.startswith(command.summary)
        names = {option.name for option in command.options}
        assert names >= set(command.main_options)
        assert {_declarations.python_name(name) for name in names} <= inspect.signature(
            function
        ).parameters.keys()
    stubs = Path(slpforge.__file__).with_name("_commands.pyi").read_text()
    assert stubs == _stubs.stubs(), "Run python -m slpforge._stubs > python/slpforge/_commands.pyi"


@pytest.mark.filterwarnings("ignore::slpforge.InputWarning")
def test_every_command_gives_its_kind_of_result(wide, files, model, tmp_path):
    store = files / "store.h5"
    assert slpforge.synth(customers=3, days=2).summary["customers"] == 3
    assert slpforge.info(wide, **CLOCK)["gaps_by_customer"]["first_start"].dt.tz.key == "Europe/Berlin"
    assert "emperature" in slpforge.info(weather=files / "weather.csv", timezone="Europe/Berlin").text
    assert list(model.assign(wide)["customer"]) == list(wide.columns)
    assert model.evaluate(wide).summary["errors"] == model.evaluate(store).summary["errors"]
    assert slpforge.estimate(store, to="2023-01-01").index[0] == pd.Timestamp("2023", tz="Europe/Berlin")
    assert model.export(tmp_path / "year.csv", "year").path.stat().st_size > 100_000
    assert "all" in set(slpforge.update(tmp_path / "state.h5", store)["profiles"]["profile"])
    assert slpforge.track(store, to="2023-01-05")["labels"]["date"].max() == pd.Timestamp("2023-01-05")
    for result in (slpforge.target(store), slpforge.peaks(store), model):
        assert all(len(result[name].columns) > 0 for name in result.tables) and len(result.tables) > 4
    assert slpforge.cluster(store, clusters=3)["prototypes"].shape == (3, 24)
    assert slpforge.distances(store, to="2023-01-01").path.is_file()
    assert slpforge.doctor().summary["version"] == slpforge.__version__
    parts = [slpforge.derive(store, day_types=[6, 9], profiles=4, part=f"{part}/2") for part in (1, 2)]
    assert slpforge.merge(parts)["profiles"].equals(
        slpforge.derive(store, day_types="6,9", profiles=4)["profiles"]
    )


def test_help_puts_the_main_options_first():
    text = subprocess.check_output([os.environ["SLPFORGE_PROGRAM"], "derive", "--help"], text=True)
    main, others = text.split("More options")
    assert "--weather FILE" in main and "--metric" not in main and "--metric" in others


def test_keywords_overrule_a_config_file(tmp_path):
    (tmp_path / "job.conf").write_text("customers = 4\ndays = 3\n")
    summary = slpforge.synth(config=tmp_path / "job.conf", days=2).summary
    assert (summary["customers"], summary["days"]) == (4, 2)


def test_errors_name_the_keyword(model, files):
    with pytest.raises(TypeError, match="Did you mean 'profiles'"):
        slpforge.derive(files / "store.h5", profile=3)
    with pytest.raises(ValueError, match="`from_`"):
        model.forecast(CUSTOMERS, "2025-13-01", "2025-12-31")
    with pytest.raises(slpforge.InputError, match="whole date"):
        model.forecast(CUSTOMERS, pd.Timestamp("2025-01-01 12:00"), "2025-12-31")
    with pytest.raises(slpforge.InputError, match="`customers`, row 1"):
        model.forecast(CUSTOMERS.assign(annual_kwh=[1, None]), "2025-01-01", "2025-01-01")
    for path in ("no\udcffwhere.h5", "a\0b"):
        with pytest.raises(slpforge.InputError):
            slpforge.derive(path)
    with pytest.raises(slpforge.Stopped):
        slpforge.derive(files / "store.h5", time_limit=1, **LONG_JOB)


def test_a_warning_points_at_the_caller(files):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        slpforge.track(files / "store.h5", to="2023-01-02", trial_days=2, facility_cost=5)
    assert [(one.category, one.filename) for one in caught] == [(slpforge.InputWarning, __file__)]


def test_saving_replaces_only_an_earlier_result(model, tmp_path):
    model.save(tmp_path / "model")
    with pytest.raises(slpforge.InputError, match="force"):
        model.save(tmp_path / "model")
    model.save(tmp_path / "model", force=True)
    (tmp_path / "model/notes.txt").write_text("mine")
    model.save(tmp_path / "model", force=True)
    assert (tmp_path / "model/notes.txt").read_text() == "mine"


def test_a_temporary_result_goes_with_its_object():
    readings = slpforge.synth(customers=2, days=1)
    assert (path := readings.path).exists()
    del readings
    gc.collect()
    assert not path.parent.exists()


def test_a_notebook_shows_the_report(model):
    assert "&lt;svg" in model._repr_html_() and "How sure is that?" in model._repr_html_()
    assert repr(model).startswith("Derived ")


def test_other_threads_run_meanwhile_and_a_bar_is_shown(files, capsys):
    ticks, done = [], threading.Event()

    def tick():
        while not done.wait(0.01):
            ticks.append(1)

    threading.Thread(target=tick).start()
    with pytest.raises(slpforge.Stopped):
        slpforge.derive(files / "store.h5", time_limit=3, progress=True, **LONG_JOB)
    done.set()
    assert len(ticks) > 20
    assert "%|" in capsys.readouterr().err


def test_calls_from_several_threads_take_turns(two_days):
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda n: slpforge.from_frame(two_days * n, **CLOCK), range(1, 9)))
    assert [one.summary["total_kwh"] for one in results] == [150.0 * n for n in range(1, 9)]


def test_ctrl_c_stops_a_call_and_leaves_nothing(files, tmp_path):
    script = f"""
import slpforge, sys
try:
    print(flush=True)
    slpforge.derive(sys.argv[1], **{LONG_JOB | {"restarts": 500}!r})
except KeyboardInterrupt:
    print(slpforge.synth(customers=2, days=1).summary["customers"])
"""
    command = [
        "env",
        "--default-signal=INT",
        f"TMPDIR={tmp_path}",
        sys.executable,
        "-c",
        script,
        files / "store.h5",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        time.sleep(1)
        child.send_signal(signal.SIGINT)
        try:
            assert child.communicate(timeout=120)[0] == "2\n"
        finally:
            child.kill()
    assert list(tmp_path.iterdir()) == []
