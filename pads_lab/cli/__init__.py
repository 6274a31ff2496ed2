"""The command line: a function for each verb, which parses its arguments, calls the API and prints."""
