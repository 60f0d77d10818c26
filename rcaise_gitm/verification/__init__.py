"""What `rcaise-gitm verify` runs: the scoreboard, its peers, fixed experiments and the two fits."""

PARTS = ("years", "storms", "steered", "months", "pair")  # of the scoreboard
STEP_S = 300.0  # its longest step, by default
