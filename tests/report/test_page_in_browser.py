"""leaderboard.html as a user meets it."""

import pytest

from pads_lab.cli.main import main
from tests.report.browser import CHROMIUM, opened
from tests.report.stores import AWKWARD_NAMES, describe, run, study, write_store

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
LONG_NAME = "$dead_ends_1500 teams,tied shipments10000 pads60 seed711"


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    runs, traces, operators = study(AWKWARD_NAMES, instances=6, seeds=2, families=("<b>bold", LONG_NAME))
    broken = run("broken", runs[0]["instance"], None, error="</td><script>throw 1</script>")
    results = write_store(tmp_path_factory.mktemp("results"), [*runs, broken], traces, operators)
    assert main(["leaderboard", f"results={describe(results, runs)}", "by=family", f"baseline={AWKWARD_NAMES[0]}"]) == 0
    with opened(results / "leaderboard.html", tmp_path_factory.mktemp("profile")) as loaded:
        yield loaded


def column(page, number):
    cells = f"document.querySelectorAll('#table-standings td:nth-child({number})')"
    return page.evaluate(f"Array.from({cells}, cell => cell.textContent)")


def test_a_click_sorts_by_value_with_blanks_last_and_no_console_error(page):
    *gaps, blank = column(page, 4)
    expected = sorted(gaps, key=lambda text: float(text.replace(",", "")))
    assert expected != sorted(gaps)  # sorting them as text would not do
    page.click("#table-standings th:nth-child(4)")
    assert column(page, 4) == [*expected, blank]
    page.click("#table-standings th:nth-child(4)")
    assert column(page, 4) == [*reversed(expected), blank]
    assert column(page, 1)[0] == str(len(AWKWARD_NAMES))  # whole rows move
    assert page.console() == []


def test_names_are_text(page):
    assert set(AWKWARD_NAMES[:-1]) < set(column(page, 2))
    assert page.evaluate("[document.scripts.length, document.querySelectorAll('b').length]") == [1, 0]


def test_each_variant_has_its_command(page):
    commands = page.evaluate("Array.from(document.querySelectorAll('#reproduce dd > pre'), pre => pre.textContent)")
    assert {f"pads-lab name={name}" for name in AWKWARD_NAMES[:-1]} < set(commands)


def test_every_figure_loads_from_the_one_file(page):
    assert page.evaluate("Array.from(document.images, image => image.naturalWidth > 100)") == [True] * 8
    (fetched,) = [url for url in page.requests() if not url.startswith("data:")]
    assert fetched.endswith("leaderboard.html")


def test_the_table_of_results_sorts_under_its_two_headings_and_keeps_its_last_row(page):
    rows = "Array.from(document.querySelectorAll('#table-results :is(tbody, tfoot) tr'), tr => tr.cells[{}].innerText)"
    page.click("#table-results .headings th:nth-child(4)")
    assert page.evaluate(rows.format(3))[:-1] == sorted(page.evaluate(rows.format(3))[:-1])
    assert page.evaluate(rows.format(0))[-1] == "Mean"
    assert page.evaluate("getComputedStyle(document.querySelector('#table-results .best')).fontWeight") == "700"


@pytest.mark.parametrize("width", [360, 1400])
def test_the_page_fits_and_shows_the_rank_and_the_gap_without_scrolling(page, width):
    page.resize(width, 800)
    page.evaluate("document.querySelectorAll('.table').forEach(table => table.scrollLeft = 0)")
    assert page.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth")
    in_view = page.evaluate(
        "Array.from(document.querySelectorAll('#table-standings th'))"
        ".filter(th => th.getBoundingClientRect().right <= th.closest('.table').getBoundingClientRect().right + 1)"
        ".map(th => th.innerText)"
    )
    assert {"Variant", "Mean rank", "Gap to best"} < set(in_view)
    assert page.console() == []


@pytest.mark.parametrize("width", [360, 1400])
def test_an_instance_takes_one_line_and_a_wide_page_cuts_no_name(page, width):
    page.resize(width, 800)
    page.click("h1")  # a name under the pointer unfolds
    names = "Array.from(document.querySelectorAll('#table-results tbody td:first-child'), td => {})"
    assert max(page.evaluate(names.format("td.offsetHeight"))) < 30
    assert any(page.evaluate(names.format("td.scrollWidth > td.clientWidth"))) == (width == 360)


def test_every_link_has_its_section(page):
    assert page.evaluate("Array.from(document.links).every(link => document.querySelector(link.hash))")
