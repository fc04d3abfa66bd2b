site_name: libdpg
docs_dir: pages
theme:
  name: readthedocs
  highlightjs: false
extra_css: [tables.css]
validation:
  anchors: warn
  omitted_files: warn
nav:
  - README.md
  - Using it:
      - docs/problems.md
      - docs/callbacks.md
      - docs/catalogue.md
      - docs/models.md
      - docs/methods.md
      - docs/statuses.md
      - docs/mpi.md
      - docs/limits.md
      - docs/performance.md
      - CHANGELOG.md
  - Languages:
      - docs/embedding.md
      - docs/cpp.md
      - docs/julia.md
      - docs/python.md
      - docs/rust.md
  - Reference:
      - docs/c_reference.md
      - docs/python_reference.md
  - For maintainers:
      - docs/iterations.md
      - docs/certificate.md
      - docs/architecture.md
