# For `mkdocs serve` while writing the manual. `rahmentafel site` builds from the same settings.
INHERIT: rahmentafel/site/theme.yml
docs_dir: docs
hooks:
  - rahmentafel/site/hook.py
