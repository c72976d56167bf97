"""The signs by which causes are told apart. Each is a function of a loss and of the record, and is measured only here.

A sign says what the data shows. `diagnosis.causes` says what follows from it.
"""
