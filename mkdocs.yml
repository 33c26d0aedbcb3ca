site_name: unfoldrx
use_directory_urls: false
exclude_docs: generate/
hooks: [docs/generate/site_hooks.py]
validation: {anchors: warn, omitted_files: warn}
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences, toc: {permalink: true}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_options: {warnings: false}
            extensions: ["docs/generate/site_examples.py:Fenced"]
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            preload_modules: [classical, train]
            separate_signature: true
            show_bases: false
            show_source: false
nav:
  - index.md
  - Start: [getting-started.md, concepts.md, python.md, recipes.md]
  - Use: [commands.md, training.md, impairments.md, your-data.md, clusters.md, devices.md, extending.md]
  - Systems:
      - systems/ldpc.md
      - systems/convolutional.md
      - systems/sparse-channel.md
      - systems/phase-noise.md
      - systems/doubly-selective.md
      - systems/iq-index.md
      - systems/ftn-mimo.md
      - systems/mimo.md
      - systems/nr-ldpc.md
      - systems/wifi.md
  - Results: [results.md, reproduction.md, performance.md]
  - Reference:
      - reference/unfoldrx.md
      - reference/unfold.md
      - reference/classical.md
      - reference/coding.md
      - reference/modulation.md
      - reference/channels.md
      - reference/inference.md
      - reference/detection.md
      - settings.md
      - formats.md
      - architecture.md
