"""What is said of limit laws and efficiencies."""
