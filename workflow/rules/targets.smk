# Each experiment gets a target of its name. This file comes last, so that a clash with the name of
# any other rule is noticed.
for experiment in study.target_names():

    rule:
        name:
            experiment
        input:
            study.result_files(experiment),
