"""Who imitates whom. Each rule has a file, and each serves synchronous and asynchronous updating.

The paper's rule, `extremes`, pairs up agents from the whole society. Under a local rule, an agent
called the reviser looks at its neighbours and chooses a teacher, whose profile it copies.
"""
