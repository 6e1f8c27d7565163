name: scct_hybrid
title: Convergence tests in the hybrid scheme
description: |
  Figure 2 of Daszuta and Frauendiener (2019): seven spherical deformation problems, with the weight and
  the envelope tabulated in arbitrary precision.

  The two problems with the seed u₂ are solved at a tenth of the printed amplitude. At the printed one
  there is no solution to be reached: the `newton` experiment shows why.
license: CC-BY-4.0

params:
  bits: 256
  radials: [16, 32, 48, 64, 96, 128, 192, 256, 384, 512]
  A: &A {shell: [1, 2], F: 1 + sin(pi*rho)^2, G: rho^2}
  B: &B {shell: [5, 10], F: 1 + sin(pi*rho/3)^2, G: rho^2}
  C: &C {shell: [10, 20], F: 2 + rho + 2*cos(4*rho)^2, G: 1 + rho^4*exp(-rho)}
  u1: (cos(4*pi*rho)*rho^2 - sin(6*pi*rho)*rho) / 2e5
  u2: 15*cos(pi*(2*rho - 6)/16)^4 * exp(sin(pi*rho/8)) / 10
  R1: sin(4*rho)/10
  R2: (rho/20 - cos(2*rho)/8)/10
  # The paper's P_H(0) to P_H(3). In each, β = −2/N.
  P0: {width: 1.2, order: 4}
  P1: {width: 1.2, order: 2}
  P2: {width: 0.8, order: 4}
  P3: {width: 0.4, order: 4}
  cases:
    - {label: A u₁ bump P(0), problem: {<<: *A, bump_seed: $u1, weight: $P0}}
    - {label: C u₂/10 P(0), problem: {<<: *C, seed: $u2, weight: $P0}}
    - {label: C u₂/10 P(1), problem: {<<: *C, seed: $u2, weight: $P1}}
    - {label: B R₁ P(0), problem: {<<: *B, target: $R1, weight: $P0}}
    - {label: B R₁ P(2), problem: {<<: *B, target: $R1, weight: $P2}}
    - {label: C R₂ P(1), problem: {<<: *C, target: $R2, weight: $P1}}
    - {label: C R₂ P(3), problem: {<<: *C, target: $R2, weight: $P3}}

stages:
  background:
    kind: background
    sweep: {case: $cases}
    with: $case.problem

  radius:
    kind: radius
    needs: [background]

  basis:
    kind: basis
    needs: [background, radius]
    sweep: {radial: $radials}
    with: {radial: $radial, scheme: hybrid, bits: $bits}

  assembly:
    kind: assembly
    needs: [background, basis]

  solve:
    kind: solve
    needs: [background, basis, assembly]

  iterate:
    kind: iterate
    needs: [background, basis, assembly, solve]
    with: {accept: [under_resolved, stalled, diverged]} # the smallest bases cannot hold these problems

  figure:
    kind: analyse
    needs: [iterate]
    gather: [case, radial]
    with:
      tables:
        best:
          least: {of: residual, by: case}
          columns: [case, radial, residual, verdict]
          caption: The least residual of each problem.
      figures:
        figure2:
          caption: >
            The largest residual off the solver's grid. A, B and C are the backgrounds, u and R the seeds
            and targets, and P the weights. The seed u₂ has a tenth of the paper's amplitude.
          panels:
            - {x: radial, y: residual, y_scale: log, group: case, x_label: radial band-limit, y_label: max |δ|,
               title: u₂ at a tenth of the printed amplitude}
