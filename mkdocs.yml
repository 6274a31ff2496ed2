site_name: pads_lab
site_dir: build/site
use_directory_urls: false # so that the site also opens from the disk
strict: true
validation:
  links:
    anchors: warn
  nav:
    omitted_files: warn
exclude_docs: |
  hooks.py
theme:
  name: material
  font: false # no request leaves the site
  features: [content.code.copy, navigation.sections]
hooks: [docs/hooks.py]
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: false
            filters: ["!^_"]
nav:
  - index.md
  - tutorial.md
  - notebook.md
  - How to:
      - how-to/own-operator.md
      - how-to/own-engine.md
      - how-to/debug-a-component.md
      - how-to/diagnose.md
      - how-to/compare.md
      - how-to/sweep.md
      - how-to/tune.md
      - how-to/features.md
      - how-to/hunt.md
      - how-to/paper-table.md
      - how-to/pool-results.md
      - how-to/reproduce.md
      - how-to/race-a-program.md
      - how-to/own-network.md
      - how-to/p-median.md
      - how-to/variants.md
  - Explanations:
      - explanation/problem.md
      - explanation/search.md
      - explanation/verdicts.md
  - Reference:
      - reference/glossary.md
      - reference/cli.md
      - reference/api.md
      - reference/python.md
      - reference/plugins.md
      - reference/components.md
      - reference/options.md
      - reference/formats.md
      - reference/instances.md
      - reference/experiments.md
      - reference/programs.md
      - reference/results.md
      - reference/compare.md
      - reference/leaderboard.md
      - reference/tuning.md
      - reference/bound.md
      - reference/oracles.md
      - reference/performance.md
      - reference/architecture.md
