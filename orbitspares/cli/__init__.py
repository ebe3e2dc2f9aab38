"""The command line. It parses, calls the API and prints; heavy libraries load inside the command that needs them."""
