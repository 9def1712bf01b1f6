"""Where the blocks are, and when each round is due."""
