"""The fits of the physics and of automatic RCAISE, to the scoreboard's training cases."""
