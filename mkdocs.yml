site_name: Hearthwise
strict: true
use_directory_urls: false
hooks: [scripts/_mkdocs_hooks.py]

theme:
  name: readthedocs
  highlightjs: false  # It would be fetched from outside.
  navigation_depth: 2
extra_css: [style.css]

markdown_extensions:
  - toc:
      slugify: !!python/name:markdown.extensions.toc.slugify_unicode  # The anchors of plain Markdown viewers.

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Contents: index.md
  - Start:
      - start/home-assistant.md
      - start/carer.md
      - start/researcher.md
  - Guides:
      - sensors.md
      - setup.md
      - home-assistant.md
      - care.md
      - routine.md
      - notifications.md
      - web.md
      - privacy.md
      - service.md
      - many-homes.md
      - troubleshooting.md
      - own-activity.md
      - alignment.md
      - learning.md
      - simulator.md
      - wearable.md
      - fusion.md
      - recognisers.md
      - radio.md
  - Reference:
      - generated/commands.md
      - home-file.md
      - generated/home-file.md
      - devices.md
      - logs.md
      - generated/values.md
      - events.md
      - mqtt.md
      - api.md
      - generated/python.md
      - generated/activities.md
      - generated/rules.md
      - language.md
      - generated/annotations.md
      - generated/vocabulary.md
      - presence.md
      - architecture.md
      - glossary.md
  - Results:
      - results.md
      - results/alerts.md
      - results/routine.md
      - results/ontologies.md
      - results/wearables.md
      - results/recognisers.md
      - results/setup.md
      - results/speed.md
