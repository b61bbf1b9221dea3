"""Audits of anybody's geometry code: an integrator's correct digits, a predicate's wrong answers, and a search."""

from robustconic.audit.calling import Program, command
from robustconic.audit.finding import Finding
from robustconic.audit.measuring import correct_digits, run
from robustconic.audit.predicate_report import PredicateFamily, PredicateReport, UlpGrid, WrongAnswer
from robustconic.audit.predicates import predicate
from robustconic.audit.report import FamilyReport, Outcome, Report
from robustconic.audit.searching import search
from robustconic.audit.subject import plain_floats
from robustconic.families import Call, Case

__all__ = [
    "Call",
    "Case",
    "FamilyReport",
    "Finding",
    "Outcome",
    "PredicateFamily",
    "PredicateReport",
    "Program",
    "Report",
    "UlpGrid",
    "WrongAnswer",
    "command",
    "correct_digits",
    "plain_floats",
    "predicate",
    "run",
    "search",
]
