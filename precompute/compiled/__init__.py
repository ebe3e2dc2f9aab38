"""What the two compiled simulators share. A change to the code here compiles both again."""
