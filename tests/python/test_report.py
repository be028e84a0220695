"""What the report's first screen says, and that its command repeats the run."""

import html
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import slpforge

pytestmark = pytest.mark.filterwarnings("ignore::slpforge.InputWarning")


def words_of(model):
    return html.unescape(re.sub("<[^>]*>", "", (model.path / "report.html").read_text()))


def test_it_answers_for_unseen_customers_and_can_be_repeated(files, wide, tmp_path):
    shutil.copy(files / "store.h5", tmp_path / "Ann's meters.h5")
    shutil.copy(files / "weather.csv", tmp_path)
    options = {"test_from": "2024-01-01", "day_types": 6, "profiles": 2, "location": (-33.9, 10), "price": 80}
    model = slpforge.derive(tmp_path / "Ann's meters.h5", weather=tmp_path / "weather.csv", **options)
    words, unseen = words_of(model), model.summary["unseen"]
    assert "For 10 customers that the fit has not seen, on 35 later days, from 2024-01-01" in words
    assert "No later period" not in words
    assert str(tmp_path) not in words and not any(customer in words for customer in wide.columns)
    points = unseen["baseline"]["total_error_percent"] - unseen["errors"]["total_error_percent"]
    assert model.summary["worth"]["saving_per_mwh"] == pytest.approx(0.8 * points)
    assert f"The saving is {800 * points:,.0f} for each GWh" in words

    path = f"{Path(os.environ['SLPFORGE_PROGRAM']).parent}:{os.environ['PATH']}"
    command = re.search("slpforge derive .*", words)[0]
    subprocess.run(command, shell=True, check=True, cwd=tmp_path, env=os.environ | {"PATH": path})
    assert (tmp_path / "model/report.html").read_bytes() == (model.path / "report.html").read_bytes()


def test_it_says_what_was_not_tested(files):
    words = words_of(slpforge.derive(files / "store.h5", recipe="bock", day_types=2, profiles=2))
    for caveat in (
        "No customer was kept aside",
        "No later period was tested",
        "Today's profile was not given",
    ):
        assert caveat in words
    assert "What is it worth?" not in words


@pytest.mark.parametrize("price", [0, -5, "80,5"])
def test_a_price_that_is_none_is_refused(files, price):
    with pytest.raises(slpforge.InputError, match="`price`"):
        slpforge.derive(files / "store.h5", price=price)
