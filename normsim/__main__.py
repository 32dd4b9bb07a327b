from normsim.cli import main

main(prog_name="normsim")
