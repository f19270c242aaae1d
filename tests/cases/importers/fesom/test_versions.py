from eady.cases.importers import origin


def test_fesom_says_which_version_it_assumes(files):
    for name, version in {"old-fesom": "2.1", "fesom-2.5": "2.5", "fesom": "2.7 or later"}.items():
        assert f"FESOM2 ({version})" in files(name).imported().text
    run = files("fesom-2.6")
    assert "FESOM is 2.6 or later" in run.imported().text
    assert "2.6" not in run.imported({"scheme.stepping": "fesom-2.5"}, output="case.toml").text
    assert origin("case.toml").version == "2.5"
