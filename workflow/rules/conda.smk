# With `--sdm conda`, this adds the libraries of environment.yml to Snakemake's own process. It
# comes before any import of normsim, which may be installed only by this step.
try:
    from normsim_workflow.snakemake_internals import Internals
except ModuleNotFoundError:  # The workflow is on a git host, so the file has to be fetched.
    import runpy

    _file = workflow.source_path("../normsim_workflow/snakemake_internals.py")
    Internals = runpy.run_path(str(_file))["Internals"]

if Internals(workflow).uses_conda():
    import sys
    import tempfile

    import yaml

    with open(workflow.source_path("../../environment.yml"), encoding="utf-8") as file:
        environment = yaml.safe_load(file)

    # Two entries are left out. Snakemake chooses the Python itself, and it builds the environment
    # from a copy of this list, where the last entry, `--editable .`, would find nothing.
    *listed, _ = environment["dependencies"]
    listed = [package for package in listed if not package.startswith("python>")]
    origin = Internals(workflow).origin()
    if isinstance(origin, Path):
        sys.path.append(str(origin.parents[1]))
    elif origin:
        listed.append({"pip": [origin]})

    with tempfile.NamedTemporaryFile("w", suffix=".yaml", encoding="utf-8") as file:
        yaml.safe_dump({"channels": environment["channels"], "dependencies": listed}, file)
        file.flush()

        conda: file.name
