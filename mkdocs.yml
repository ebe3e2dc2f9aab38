site_name: orbitspares
use_directory_urls: false  # so that site/index.html opens from disk

theme:
  name: material
  font: false  # no request to a font server
  features: [navigation.sections, navigation.footer, content.code.copy]

nav:
  - The map: index.md
  - Tutorials:
      - tutorials/first-plan.md
      - tutorials/study.md
  - How-to guides:
      - how-to/new-shell.md
      - how-to/today.md
      - how-to/generations.md
      - how-to/paper.md
      - how-to/constraint-or-solver.md
  - Reference:
      - reference/instances.md
      - reference/rosters.md
      - reference/commands.md
      - reference/results.md
      - reference/python.md
      - reference/benchmarks.md
      - reference/upgrading.md
  - Explanation:
      - explanation/simulation.md
      - explanation/formulation.md
      - explanation/life-cycle.md
      - explanation/steady-state.md
      - explanation/architecture.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [.ci/docstrings.py]
            docstring_style: null
            heading_level: 3
            show_root_toc_entry: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            filters: ["!^_"]
