defaults: &defaults
  debug: no
  retries: 3
web:
  <<: *defaults
  retries: 5
  version: 1.10
  agent: 007
price: 2.50
hosts:
  - {name: a, cores: 4}
  - {name: b, cores: 8}
