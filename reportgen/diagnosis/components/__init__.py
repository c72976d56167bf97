"""The parts of a plant's record that can each be measured alone: peers, steps, dirt, shade, snow and stoppages.

Each takes arrays, or the ledger's tables of arrays, and none decides what a loss is.
"""
