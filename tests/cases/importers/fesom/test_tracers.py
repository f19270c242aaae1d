from eady.cases.importers import expressible, origin


def test_fesom_tells_tracers_from_momentum_and_salinity_from_temperature(files):
    run = files("fesom").replace("0.0005\nAB_order = 2", "0.0005\nAB_order = 3")
    imported = run.replace("1, 'MFCT', 'QR4C', 'FCT', 0.,", "1, 'MFCT', 'QR4C', 'FCT', 0.4,").imported()
    assert (imported.case.scheme.stepping, imported.case.scheme.upwinding) == ("fesom", 0.6)
    assert "tracer_general.AB_order = 3" in str(imported.left_out) and "salinity" in str(imported.left_out)


def test_k_hor_under_redi_is_neither_diffusion_nor_a_remedy(files):
    run = files("fesom-2.6").set("Redi = T", "Fer_GM = T")
    without = run.imported().case
    case = run.set("K_hor = 3000.").imported(output="case.toml").case
    assert case == without and case.scheme.harmonic_diffusivity == 0
    assert expressible(origin("case.toml"), case, {"scheme.harmonic_diffusivity": 50}) is None
