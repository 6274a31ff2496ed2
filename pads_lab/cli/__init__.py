"""The command line: one small module a verb, which parses its arguments, calls the API and prints."""
