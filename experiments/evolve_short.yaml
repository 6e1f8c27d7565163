name: evolve_short
extends: evolve
strict: true
title: A short evolution of glued data
description: |
  The start of evolve.yaml on one coarse grid, in two minutes. It checks the silence outside the shell, and that the
  evolution code's own constraints converge.
license: CC-BY-4.0

params:
  resolutions: [{radial: 192, polar: 8}]
  duration: 12
  brief_duration: 0.25

stages:
  waveforms:
    expect:
      glued_before_gauge: {below: 1e-10, when: &coarse {resolutions: [{radial: 192, polar: 8}]}}
      unglued_before_gauge: {when: *coarse}

  radiation: null
  spinning: null
  kerr_background: null
  kerr_radius: null
  kerr_basis: null
  kerr_assembly: null
  kerr_solve: null
  kerr: null
  glued_spinning: null
  unglued_spinning: null
  rotation: null
  energies: null
