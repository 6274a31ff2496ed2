"""`generate`, `write`, `bound` and `plot` give what their verbs give on the command line."""

import io

import pytest
from matplotlib.figure import Figure

import pads_lab
from pads_lab.cli.main import main
from tests.reference import all_pairs, objective, random_instance


def test_generate_and_write_give_the_file_of_the_command_line(user, capsys):
    keys = ["instance=towns", "seed=3", "instance.intersections=80", "demand=zipf", "demand.exponent=2"]
    assert main(["generate", *keys]) == 0
    towns = pads_lab.generate("towns", "demand.exponent=2", seed=3, intersections=80, demand="zipf")
    pads_lab.write(towns, user / "new folder" / "towns.txt")
    assert (user / "new folder/towns.txt").read_text() == capsys.readouterr().out
    assert pads_lab.read("new folder/towns.txt").digest == towns.digest == pads_lab.generate(None, *keys).digest


def test_write_warns_of_what_the_format_changes():
    with pytest.warns(UserWarning, match="sampl"):
        pads_lab.write(random_instance(1, shipments=50), io.StringIO(), shipments=10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pads_lab.generate(), "Choose from: .*grid"),
        (lambda: pads_lab.generate("gird"), "Did you mean grid"),
        (lambda: pads_lab.generate("grid", intersection=5), "Did you mean instance.intersections"),
        (lambda: pads_lab.write(random_instance(1), "farm.txt/below"), "cannot write"),
        (lambda: pads_lab.write("farm.txt", "copy.txt"), "expected an Instance"),
        (lambda: pads_lab.bound(random_instance(1), budget=3), "takes no budget"),
    ],
)
def test_mistakes_are_exceptions(user, call, message):
    with pytest.raises(pads_lab.InputError, match=message):
        call()


def test_bound_proves_a_planted_optimum():
    planted = pads_lab.generate("planted", intersections=200, pads=6)
    solution = pads_lab.bound(planted, iterations=50_000)
    assert solution.optimal and solution.objective == objective(planted, all_pairs(planted), solution.sites)


def test_plot_gives_a_figure_and_checks_the_answer(user):
    farm = pads_lab.read("farm.txt")
    figure = pads_lab.plot(farm, solution := pads_lab.solve(farm))
    assert isinstance(figure, Figure) and f"score {solution.score:,}" in figure.get_suptitle()
    with pytest.raises(pads_lab.InfeasibleError, match="over the budget"):
        pads_lab.plot(farm, [2, 3])
