site_name: pyplm
site_description: R's panel econometrics package plm, in Python
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.top]
hooks: [tools/site_pages.py]
watch: [README.md, pyplm, vignettes]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            members: false
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - From R:
      - r-to-python.md
      - porting.md
      - differences.md
      - beyond-plm.md
  - Tutorials:
      - tutorials/quickstart.md
      - tutorials/01_introduction.md
      - tutorials/02_error_components.md
      - tutorials/03_advanced_error_components.md
      - tutorials/04_tests.md
      - tutorials/05_robust_inference.md
      - tutorials/06_endogeneity.md
      - tutorials/07_dynamic_panels.md
      - tutorials/08_panel_time_series.md
      - tutorials/09_limited_dependent_variables.md
      - tutorials/10_spatial_panels.md
      - tutorials/gravity.md
      - tutorials/porting.md
  - Manual:
      - data.md
      - formulas.md
      - linear-models.md
      - instruments.md
      - hypotheses.md
      - specification-tests.md
      - dynamic-panels.md
      - heterogeneous-panels.md
      - unit-roots.md
      - limited-dependent-variables.md
      - spatial-panels.md
      - gravity.md
      - reporting.md
      - dask.md
  - reference.md
  - performance.md
  - architecture.md
  - credits.md
