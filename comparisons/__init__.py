"""What a comparison is: its laboratories, blocks, protocol and rounds, and who may see them."""
