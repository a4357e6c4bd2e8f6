version: "2"

run:
  relative-path-mode: gomod

linters:
  default: standard
  enable: [depguard, errorlint, gocritic, misspell, revive, unconvert, unparam]
  settings:
    misspell:
      # With no locale it takes British prose beside the American names of Go and CF.
      mode: default
    # Imports point down: cmd, upper internal, pipeline, climatology, obsop, metrics, grid, lower internal.
    depguard:
      rules:
        below-the-upper-packages:
          files:
            - $all
            - "!${base-path}/cmd/**"
            - "!${base-path}/internal/config/**"
            - "!${base-path}/internal/cyclone/**"
            - "!${base-path}/internal/demo/**"
            - "!${base-path}/internal/exchange/**"
            - "!${base-path}/internal/inspect/**"
            - "!${base-path}/internal/output/**"
            - "!${base-path}/internal/report/**"
            - "!${base-path}/internal/slurm/**"
          deny:
            - {pkg: github.com/gridverify/gridverify/internal/config, desc: only cmd and upper packages import it}
            - {pkg: github.com/gridverify/gridverify/internal/cyclone, desc: only cmd and upper packages import it}
            - {pkg: github.com/gridverify/gridverify/internal/demo, desc: only cmd and upper packages import it}
            - {pkg: github.com/gridverify/gridverify/internal/exchange, desc: only cmd and upper packages import it}
            - {pkg: github.com/gridverify/gridverify/internal/inspect, desc: only cmd and upper packages import it}
            - {pkg: github.com/gridverify/gridverify/internal/output, desc: only cmd and upper packages import it}
            - {pkg: github.com/gridverify/gridverify/internal/report, desc: only cmd and upper packages import it}
            - {pkg: github.com/gridverify/gridverify/internal/slurm, desc: only cmd and upper packages import it}
        climatology:
          files:
            - "${base-path}/climatology/**"
          deny:
            - {pkg: github.com/gridverify/gridverify/pipeline, desc: imports point down}
        obsop:
          files:
            - "${base-path}/obsop/**"
          deny:
            - {pkg: github.com/gridverify/gridverify/pipeline, desc: imports point down}
            - {pkg: github.com/gridverify/gridverify/climatology, desc: imports point down}
        grid:
          files:
            - "${base-path}/grid/**"
          deny:
            - {pkg: github.com/gridverify/gridverify/pipeline, desc: imports point down}
            - {pkg: github.com/gridverify/gridverify/climatology, desc: imports point down}
            - {pkg: github.com/gridverify/gridverify/obsop, desc: imports point down}
            - {pkg: github.com/gridverify/gridverify/metrics, desc: imports point down}
        metrics:
          files:
            - "${base-path}/metrics/**"
          deny:
            - {pkg: github.com/gridverify/gridverify/pipeline, desc: imports point down}
            - {pkg: github.com/gridverify/gridverify/climatology, desc: imports point down}
            - {pkg: github.com/gridverify/gridverify/obsop, desc: imports point down}
            - {pkg: github.com/gridverify/gridverify/grid, desc: metrics reads no files}
            - {pkg: github.com/gridverify/gridverify/internal/netcdf, desc: metrics needs no cgo}
            - {pkg: github.com/gridverify/gridverify/internal/proj, desc: metrics needs no cgo}
            - {pkg: github.com/gridverify/gridverify/internal/udunits, desc: metrics needs no cgo}
            - {pkg: C$, desc: metrics needs no cgo}
            - {pkg: github.com/mattn/go-sqlite3, desc: metrics needs no cgo}
        lower-internal:
          files:
            - "${base-path}/internal/**"
            - "!${base-path}/internal/config/**"
            - "!${base-path}/internal/cyclone/**"
            - "!${base-path}/internal/demo/**"
            - "!${base-path}/internal/exchange/**"
            - "!${base-path}/internal/inspect/**"
            - "!${base-path}/internal/output/**"
            - "!${base-path}/internal/report/**"
            - "!${base-path}/internal/slurm/**"
          deny:
            - {pkg: github.com/gridverify/gridverify/pipeline, desc: lower packages import no public one}
            - {pkg: github.com/gridverify/gridverify/climatology, desc: lower packages import no public one}
            - {pkg: github.com/gridverify/gridverify/obsop, desc: lower packages import no public one}
            - {pkg: github.com/gridverify/gridverify/metrics, desc: lower packages import no public one}
            - {pkg: github.com/gridverify/gridverify/grid, desc: lower packages import no public one}

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
