include: "workflow/Snakefile"


set_default_target("all_figures")  # Snakemake ignores an included file's default target.
