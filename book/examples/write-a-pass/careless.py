#!/usr/bin/env python3
"""Deletes arithmetic whose result is unused. This pass is wrong."""

import json
import sys

ARITHMETIC = {"add", "sub", "mul", "add.checked", "sub.checked", "mul.checked"}

module = json.load(sys.stdin)
for function in module["functions"]:
    insts = [inst for block in function["blocks"] for inst in block["insts"]]
    edges = [edge for inst in insts for edge in inst.get("edges", [])]
    used = {arg for user in insts + edges for arg in user["args"]}
    for block in function["blocks"]:
        block["insts"] = [
            inst for inst in block["insts"] if inst["op"] not in ARITHMETIC or inst["id"] in used
        ]
json.dump(module, sys.stdout)
