"""The three traits that agents have in Sobkowicz's model and in Axelrod's."""

from normsim.parameters.variables import Variable

# The paper's colours and markers, at three lightnesses so that they differ in grey too.
TRAITS = {
    name: Variable(name, label, share=True, colour=colour, marker=marker, line=line)
    for name, label, colour, marker, line in [
        ("boldness", "boldness b", "#d7301f", "o", "-"),
        ("vengefulness", "vengefulness v", "#5fb85f", "^", "--"),
        ("meta_vengefulness", "meta-vengefulness v′", "#12357f", "s", ":"),
    ]
}
TRAIT_NAMES = tuple(TRAITS)
