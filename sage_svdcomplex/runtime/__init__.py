"""What every part needs from the machine and owes the user. There is no mathematics here.

errors, options    The exceptions, and the checks of arguments
memory, cores      A job's account of memory, and its cores; ``cgroups`` reads the system's limits
effort, estimates  Counted budgets and "I cannot"; the price of each kind of work
interrupts         Stopping compiled work at Ctrl-C
progress, atomic   The progress line; files that are whole or untouched
outputs            The files that a user asks for, and which may be replaced
wording            Messages with the options as the command line or Macaulay2 writes them
accelerate         Apple's BLAS, for threadpoolctl
latex              Words in a formula
optional           The optional dependencies, and the way to the conversions for Sage
"""
