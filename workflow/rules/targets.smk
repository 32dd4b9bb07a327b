# This comes last, so that the names of all other rules are known.
for experiment in study.target_names():

    rule:
        name:
            experiment
        input:
            study.products(experiment),
