# The reading under which most of the paper's claims hold. `snakemake robustness` picked
# it for that score, which does not show that the paper used it.
# Give this file to --configfile.
degree_reading: text
mutation: redraw_all
generations: 2000
