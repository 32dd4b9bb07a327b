# conda env create --file environment.yml
# A test keeps this list equal to the one in pyproject.toml. It has not been tried with conda.
name: normsim
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - cachetools>=6
  - click>=8.2
  - jinja2>=3.1
  - matplotlib>=3.9
  - netcdf4>=1.7.2
  - networkx>=3.4
  - numba>=0.68
  - numpy>=2.4.5
  - openpyxl>=3.1
  - pandas>=2.3.3
  - psutil>=6
  - pydantic>=2.11
  - pygments>=2.17
  - pyyaml>=6.0.3
  - scipy>=1.15
  - seaborn>=0.13
  - snakemake>=9.27
  - snakemake-executor-plugin-cluster-generic>=1.0.9
  - snakemake-executor-plugin-slurm>=2.8
  - tqdm>=4.66
  - xarray>=2025.1
  - pip
  - pip:
      - --editable .
