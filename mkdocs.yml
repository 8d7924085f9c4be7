site_name: clio-mc
strict: true
use_directory_urls: false
hooks: [docs/site.py]
exclude_docs: "*.py"
theme: { name: readthedocs, highlightjs: false, navigation_depth: 3 }
markdown_extensions: [codehilite: { noclasses: true, guess_lang: false }, toc: { permalink: true }]
validation: { anchors: warn, omitted_files: warn }
not_in_nav: |
  methods/*
  repository/**
nav:
  - index.md
  - tutorial.md
  - Your data: [data.md, results.md, inference.md, bootstrap.md, other-programs.md, methods/README.md]
  - Experiments:
      [own-code.md, simulation.md, critical-values.md, studies.md, summaries.md, reports.md, cluster.md]
  - Reference:
      [api.md, reproduce.md, repository/results/index.md, performance.md, storage.md, limits.md]
  - Contributing: [extending.md, kernels.md, development.md]
