"""Leads a balancing job on a stand. Its steps are decided in `analysis.rotor.instruct`."""
