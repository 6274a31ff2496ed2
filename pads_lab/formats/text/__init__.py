"""What the text formats share: decoding a file, and reading it as a stream of whole numbers."""
