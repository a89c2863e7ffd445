#!/usr/bin/env python3
"""Constant folding, as an external pass: `--passes ssa,exec:examples/passes/fold.py`."""

import json
import operator
import sys

FOLDS = {
    "add.checked": operator.add,
    "sub.checked": operator.sub,
    "mul.checked": operator.mul,
}

module = json.load(sys.stdin)
for function in module["functions"]:
    known: dict[str, int] = {}
    for block in function["blocks"]:
        for inst in block["insts"]:
            # A constant is a number, and a value is a string such as "%7".
            args = [known.get(arg, arg) for arg in inst["args"]]
            if inst["op"] in FOLDS and all(isinstance(arg, int) for arg in args):
                result = FOLDS[inst["op"]](*args)
                # An overflow is a run-time error, which must still happen.
                if -(2**31) <= result < 2**31:
                    known[inst["id"]] = result
                    remark = {"span": inst["span"], "message": f"this is {result}"}
                    module["remarks"].append(remark)

    for block in function["blocks"]:
        block["insts"] = [i for i in block["insts"] if i.get("id") not in known]
        for inst in block["insts"]:
            for user in [inst, *inst.get("edges", [])]:
                user["args"] = [known.get(arg, arg) for arg in user["args"]]
json.dump(module, sys.stdout)
