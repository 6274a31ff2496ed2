"""leaderboard.html as a user meets it."""

import pytest

from pads_lab.cli.main import main
from tests.report.browser import CHROMIUM, opened
from tests.report.stores import AWKWARD_NAMES, run, study, write_store

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    runs, traces, operators = study(AWKWARD_NAMES, instances=6, seeds=1, families=("<b>bold", "$"))
    broken = run("broken", runs[0]["instance"], None, error="</td><script>throw 1</script>")
    results = write_store(tmp_path_factory.mktemp("results"), [*runs, broken], traces, operators)
    assert main(["leaderboard", f"results={results}"]) == 0
    with opened(results / "leaderboard.html", tmp_path_factory.mktemp("profile")) as loaded:
        yield loaded


def column(page, number):
    cells = f"document.querySelectorAll('#table-standings td:nth-child({number})')"
    return page.evaluate(f"Array.from({cells}, cell => cell.textContent)")


def test_a_click_sorts_by_value_with_blanks_last_and_no_console_error(page):
    *gaps, blank = column(page, 6)
    expected = sorted(gaps, key=lambda text: float(text.replace(",", "")))
    assert expected != sorted(gaps)  # sorting them as text would not do
    page.click("#table-standings th:nth-child(6)")
    assert column(page, 6) == [*expected, blank]
    page.click("#table-standings th:nth-child(6)")
    assert column(page, 6) == [*reversed(expected), blank]
    assert column(page, 1)[0] == str(len(AWKWARD_NAMES))  # whole rows move
    assert page.console() == []


def test_names_are_text(page):
    assert set(AWKWARD_NAMES[:-1]) < set(column(page, 2))
    assert page.evaluate("[document.scripts.length, document.querySelectorAll('b').length]") == [1, 0]


def test_each_variant_has_its_command(page):
    commands = page.evaluate("Array.from(document.querySelectorAll('#reproduce dd > pre'), pre => pre.textContent)")
    assert {f"pads-lab name={name}" for name in AWKWARD_NAMES[:-1]} < set(commands)


def test_every_figure_loads_from_the_one_file(page):
    assert page.evaluate("Array.from(document.images, image => image.naturalWidth > 100)") == [True] * 4
    (fetched,) = [url for url in page.requests() if not url.startswith("data:")]
    assert fetched.endswith("leaderboard.html")


def test_every_link_has_its_section(page):
    assert page.evaluate("Array.from(document.links).every(link => document.querySelector(link.hash))")
