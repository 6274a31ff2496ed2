"""`verify`: the contract tests, on a component of your own."""

from pads_lab.cli.arguments import parse_arguments

USAGE = """
usage: pads-lab verify GROUP=OPTION [KEY=VALUE ...]

Runs a component, an engine or an oracle on small built-in instances, and stops at the first check that fails.
Opening an open site, or closing a closed one, is an error here.

  operators=[NAME]  what to verify; likewise construct, accept, select, sites, oracle or algo
  algo=sa           the algorithm that a component runs in
  iterations=1000   the length of each run
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE)

    from pads_lab.api.verifying import verify

    verify(*parsed.overrides, on_pass=lambda check: print(f"ok: {check}", flush=True), config_dir=parsed.config_dirs)
    return 0
