# conda env create --file environment.yml
# A test keeps this list equal to the one in pyproject.toml. It has not been tried with conda.
name: normsim
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - cachetools>=6,<9
  - click>=8.2,<9
  - jinja2>=3.1,<4
  - llvmlite>=0.50,<1
  - matplotlib>=3.9,<4
  - netcdf4>=1.7.2,<2
  - networkx>=3.4,<4
  - numba>=0.68,<1
  - numpy>=2.4.5,<3
  - openpyxl>=3.1,<4
  - packaging>=24
  - pandas>=2.3.3,<4
  - psutil>=6,<8
  - pydantic>=2.11,<3
  - pygments>=2.17,<3
  - pyyaml>=6.0.3,<7
  - scipy>=1.15,<2
  - seaborn>=0.13,<1
  - snakemake>=9.10,<10
  - snakemake-executor-plugin-cluster-generic>=1.0.9,<2
  - snakemake-executor-plugin-slurm>=2.8,<3
  - tqdm>=4.66,<5
  - xarray>=2025.1
  - pip
  - pip:
      - --editable .
