"""Doing what a message says."""

import re
import shlex


def advised(error):
    """The keywords of `read` for each option that a message spells out."""
    found = re.findall(r""": --(stages|ignore) ('[^']*'|"[^"]*"|\S+?)\.(?: |$)""", str(error))
    return {option: shlex.split(names)[0] for option, names in found}
