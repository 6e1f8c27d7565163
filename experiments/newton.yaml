name: newton
title: Newton beside Picard, and the limit of deformation
description: |
  Background C of Daszuta and Frauendiener (2019) is deformed by their seed u₂, scaled by an amplitude.
  The paper prints amplitude 1.
license: CC-BY-4.0

params:
  amplitudes: [0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 1]
  radial: 192
  weights:
    - {label: P(0), width: 1.2, order: 4}
    - {label: P(1), width: 1.2, order: 2}
  methods:
    - {label: Picard, method: picard, continuation: false}
    - {label: Anderson, method: anderson, continuation: false}
    - {label: Newton, method: newton, continuation: false}
    - {label: Newton with continuation, method: newton, continuation: true}
    - {label: relinearised, method: relinearised, continuation: false}

stages:
  background:
    kind: background
    sweep: {amplitude: $amplitudes, weight: $weights}
    with:
      shell: [10, 20]
      F: 2 + rho + 2*cos(4*rho)^2
      G: 1 + rho^4*exp(-rho)
      seed: ${amplitude} * 15*cos(pi*(2*rho - 6)/16)^4 * exp(sin(pi*rho/8))
      weight: {width: $weight.width, order: $weight.order}

  radius:
    kind: radius
    needs: [background]

  basis:
    kind: basis
    needs: [background, radius]
    with: {radial: $radial}

  assembly:
    kind: assembly
    needs: [background, basis]

  solve:
    kind: solve
    needs: [background, basis, assembly]

  iterate:
    kind: iterate
    needs: [background, basis, assembly, solve]
    sweep: {method: $methods}
    with: {method: $method.method, continuation: $method.continuation, accept: [stalled, diverged, under_resolved]}

  results:
    kind: analyse
    needs: [iterate]
    gather: [amplitude, method, weight]
    with:
      tables:
        outcomes: {columns: [weight, amplitude, method, verdict, iterations, residual, reached]}
