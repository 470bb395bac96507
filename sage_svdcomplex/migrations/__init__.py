"""What exists only for a released name or format. Nothing new belongs here.

moved         The modules that pickles of earlier releases name
checkpoints   Resuming from the checkpoints of those releases, which stored no plan
bridge_names  The names of ``m2bridge`` that take mathematics
"""
