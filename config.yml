# A pygeoapi configuration that offers every geoproj operation as a process.
# It serves both `geoproj serve --config config.yml` and pygeoapi itself: see docs/reference/server.md.

server:
  bind:
    host: 127.0.0.1
    port: ${GEOPROJ_PORT:-5000}
  url: http://localhost:${GEOPROJ_PORT:-5000}
  mimetype: application/json; charset=UTF-8
  encoding: utf-8
  languages: [en, ja]
  limits:
    default_items: 100
    max_items: 1000
  map:
    url: https://tile.openstreetmap.org/{z}/{x}/{y}.png
    attribution: '&copy; <a href="https://openstreetmap.org/copyright">OpenStreetMap contributors</a>'

  # geoproj's settings, at their defaults. Relative paths start at this file's folder.
  manager:
    name: geoproj.processes.Manager
    connection: sqlite
    output_dir: ${GEOPROJ_STORE:-geoproj-jobs}
    workers: 2
    queue: 32
    time_limit_seconds: 900
    keep_hours: 168
    max_body_mb: 128
    max_memory_mb: 8000
    max_regions: 10000
    max_years: 150
    allowed_hosts: []
    datasets:
      # japan_population:
      #   path: data/census.csv.gz
      #   description: Censuses of 1980-2020. Source - Statistics Bureau of Japan.
      # japan_boundaries: data/municipalities.gpkg

logging:
  level: WARNING

# pygeoapi requires all of these. Put in your own.
metadata:
  identification:
    title: geoproj
    description:
      en: Regional population projection. Results are not official.
      ja: 地域別将来人口推計。結果は公式の推計ではありません。
    keywords: [population, projection]
    terms_of_service: https://example.org/terms
    url: https://example.org
  license:
    name: Your licence
    url: https://example.org/licence
  provider:
    name: Your organisation
    url: https://example.org
  contact:
    name: Your help desk
    email: help@example.org

# Add collections and processes of your own here. These are needed only by pygeoapi alone.
resources:
  graph: {type: process, processor: {name: geoproj.processes.graph}}
  smooth: {type: process, processor: {name: geoproj.processes.smooth}}
  project: {type: process, processor: {name: geoproj.processes.project}}
  replay: {type: process, processor: {name: geoproj.processes.replay}}
  backtest: {type: process, processor: {name: geoproj.processes.backtest}}
  convert: {type: process, processor: {name: geoproj.processes.convert}}
  vision: {type: process, processor: {name: geoproj.processes.vision}}
  zones: {type: process, processor: {name: geoproj.processes.zones}}
  plan: {type: process, processor: {name: geoproj.processes.plan}}
  demand: {type: process, processor: {name: geoproj.processes.demand}}
  report: {type: process, processor: {name: geoproj.processes.report}}
  map: {type: process, processor: {name: geoproj.processes.map}}
  grid: {type: process, processor: {name: geoproj.processes.grid}}
  rates: {type: process, processor: {name: geoproj.processes.rates}}
  economy: {type: process, processor: {name: geoproj.processes.economy}}
