"""The warranty claim: whether any group of modules is below its floor, and the evidence for that."""
