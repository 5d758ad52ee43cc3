"""The compiled back end: one vectorised kernel for a model, emitted as LLVM IR.

Input values and the number of periods are arguments, so one kernel serves every trial of a solve.
"""
