include: "workflow/Snakefile"


workflow.default_target = "all_figures"  # an included file cannot set it
