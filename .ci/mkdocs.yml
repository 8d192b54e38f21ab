site_name: teablend
docs_dir: ../docs
site_dir: ../dist/site
theme:
  name: material
  font: false
plugins:
  - search
markdown_extensions:
  - pymdownx.highlight:
      extend_pygments_lang:
        - { name: tea, lang: teablend }
  - pymdownx.superfences:
      relaxed_headers: true
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
nav:
  - Start: index.md
  - tutorial.md
  - glance.md
  - Guides:
      - guides/spreadsheets.md
      - guides/excel-solver.md
      - guides/editor.md
      - guides/tea.md
      - guides/feed.md
      - guides/ration.md
      - guides/foundry.md
      - guides/cement.md
      - guides/fuel.md
      - guides/tanks.md
      - guides/labels.md
      - guides/auction.md
      - guides/contract.md
      - guides/week.md
      - guides/colleagues.md
      - guides/nightly.md
      - guides/sites.md
  - Reference:
      - reference/language.md
      - reference/network.md
      - reference/places.md
      - reference/scenarios.md
      - reference/tanks.md
      - reference/uncertainty.md
      - reference/tables.md
      - reference/commands.md
      - reference/workbench.md
      - reference/plans.md
      - reference/methods.md
      - reference/explanations.md
      - reference/drafts.md
      - reference/errors.md
      - reference/python.md
      - reference/limits.md
  - Background:
      - background/formulation.md
      - background/paper.md
      - background/performance.md
      - background/architecture.md
