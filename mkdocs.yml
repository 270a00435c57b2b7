# The manual as a site: `mkdocs build --strict`. It must load nothing from other hosts, since town
# offices are on closed networks.
site_name: geoproj
use_directory_urls: false # so that the pages also open from a folder

theme:
  name: material
  font: false # the system's fonts, not Google's
  features: [navigation.tabs, navigation.indexes, navigation.footer, content.code.copy]
extra_css: [site.css]
hooks: [tools/site_language.py]

plugins:
  - search:
      lang: [en, ja]
      # Japanese has no spaces, so a word also ends where kanji, hiragana or katakana do, but not
      # before the * that the theme adds to a query's words.
      separator: '[\s\-　、。，．「」（）・]+|(?<=[一-龥])(?![一-龥*])|(?<=[ぁ-ん])(?![ぁ-ん*])|(?<=[ァ-ー])(?![ァ-ー*])'

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that git hosts make, which keep Japanese.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Contents: index.md
  - 市町村のご担当者へ:
      - ja/index.md
      - ja/install.md
      - ja/workbench.md
      - ja/vision.md
      - ja/children.md
      - ja/care.md
      - ja/location.md
      - ja/which-method.md
      - ja/intervals.md
      - ja/council.md
      - ja/glossary.md
      - ja/qgis-install.md
      - ja/qgis.md
      - ja/qgis-printing.md
      - ja/commands.md
  - Guide:
      - guide/which-method.md
      - guide/workbench.md
      - guide/qgis.md
      - guide/qgis-install.md
      - guide/commands.md
      - guide/fetch.md
      - guide/yearly.md
      - guide/small-areas.md
      - guide/scenarios.md
      - guide/housing.md
      - guide/zones.md
      - guide/grid.md
      - guide/vision.md
      - guide/plans.md
      - guide/deliverables.md
  - Methods:
      - methods/methods.md
      - methods/pool-model.md
      - methods/ensemble.md
      - methods/yearly-method.md
      - methods/intervals.md
      - methods/defaults.md
      - methods/accuracy.md
      - methods/fidelity.md
      - methods/warnings.md
      - methods/components.md
      - methods/rates.md
      - methods/ssp.md
      - methods/economy.md
  - Reference:
      - reference/options.md
      - reference/inputs.md
      - reference/published-files.md
      - reference/results.md
      - reference/library.md
      - reference/api.md
      - reference/server.md
      - reference/speed.md
      - reference/upgrading.md
      - reference/contributing.md
