# With `--sdm conda`, the libraries of environment.yml are added to Snakemake's own process. This
# comes before any import of normsim, which may be installed only here.
if "CONDA" in {method.name for method in workflow.deployment_settings.deployment_method}:
    import sys
    import tempfile

    import yaml

    with open(workflow.source_path("../../environment.yml"), encoding="utf-8") as file:
        environment = yaml.safe_load(file)

    # Snakemake chooses the Python, and builds from a copy, where `--editable .` would find nothing.
    *listed, _ = environment["dependencies"]
    listed = [package for package in listed if not package.startswith("python>")]
    source = workflow.current_basedir
    if hasattr(source, "repo"):
        listed.append({"pip": [f"git+https://{source.host}/{source.repo}@{source.ref}"]})
    elif hasattr(source, "repo_path"):
        listed.append({"pip": [f"git+{Path(source.repo_path).absolute().as_uri()}@{source.ref}"]})
    else:
        sys.path.append(str(Path(source.get_path_or_uri(secret_free=True)).parents[1]))

    with tempfile.NamedTemporaryFile("w", suffix=".yaml", encoding="utf-8") as file:
        yaml.safe_dump({"channels": environment["channels"], "dependencies": listed}, file)
        file.flush()

        conda: file.name
