"""What every method of proof works on: a branch of the space of answers, and the best answer known."""
