"""The verbs about the components themselves: listing, verifying and compiling them."""
