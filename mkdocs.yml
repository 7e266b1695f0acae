site_name: sklearn-tfeeg
site_description: Time-frequency EEG methods as scikit-learn steps
strict: true
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.tabs, toc.follow]
extra_css: [_site/style.css]
exclude_docs: |
  *.py
  __pycache__/
hooks:
  - docs/_site/tutorials.py
  - docs/_site/command_help.py
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warnings: false }
            filters: ["!^_"]
            heading_level: 1
            inherited_members: true
            merge_init_into_class: true
            line_length: 2000 # signatures wrap by CSS, so no formatter has to run
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
nav:
  - Home: index.md
  - Tutorials:
      - tutorials/index.md
      - From recordings to a report: tutorials/recordings_to_report.md
      - Reproduce Khan and Ali: tutorials/khan_and_ali.md
      - Find seizures: tutorials/find_seizures.md
      - A brain-computer interface: tutorials/bci_with_mne.md
      - Rare classes, unseen subjects: tutorials/rare_classes.md
      - A feature of your own: tutorials/own_feature.md
  - Guide:
      - Your data:
          - data.md
          - recordings.md
          - formats.md
          - tables.md
          - channels.md
          - events.md
          - epochs.md
          - groups.md
          - datasets.md
      - Classify and detect:
          - classifier.md
          - bad-channels.md
          - evaluation.md
          - regression.md
          - detection.md
          - event-scores.md
          - models.md
          - scaling.md
      - Methods:
          - preprocessing.md
          - distributions.md
          - modes.md
          - features.md
          - selection.md
          - papers.md
  - Measured:
      - accuracy.md
      - reproduction.md
      - performance.md
      - limits.md
      - alternatives.md
  - Reference:
      - api.md
      - classifier: api/classifier.md
      - recipes: api/recipes.md
      - detection: api/detection.md
      - io: api/io.md
      - datasets: api/datasets.md
      - preprocessing: api/preprocessing.md
      - timefreq: api/timefreq.md
      - images: api/images.md
      - features: api/features.md
      - selection: api/selection.md
      - kernels: api/kernels.md
      - compose: api/compose.md
      - evaluation: api/evaluation.md
      - plotting: api/plotting.md
      - api/command.md
      - contributing.md
  - Changelog: changelog.md
