# The settings of Omega that matter to eady, for a mesh of 12 km.
Omega:
  TimeIntegration:
    TimeStepper: RungeKutta4
    TimeStep: 0000_00:00:20
  Advection:
    HorzTracerFluxOrder: 3
    Coef3rdOrder: 0.25
    VerticalTracerFluxLimiterEnable: true
  Tendencies:
    VelDiffTendencyEnable: true
    ViscDel2: 4.62e2
    VelHyperDiffTendencyEnable: true
    ViscDel4: 1.18e10
    DivFactor: 1.0
    TracerDiffTendencyEnable: false
    EddyDiff2: 10.0
    TracerHyperDiffTendencyEnable: false
    EddyDiff4: 0.0
    BottomDragTendency:
      Enable: true
      BottomDragCoeff: 1.0e-3
  VertMix:
    Background:
      Viscosity: 1.0e-4
      Diffusivity: 1.0e-5
