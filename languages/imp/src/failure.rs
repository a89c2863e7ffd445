//! The run-time errors, which read the same in the automaton and in compiled code.

use lambda::Failure;

pub const NUMBER: Failure = Failure {
    name: "number",
    message: "an operand of arithmetic or of a comparison is not a number",
};
pub const BOOLEAN: Failure =
    Failure { name: "boolean", message: "an operand of `not`, `and` or `or` is not a boolean" };
pub const CONDITION: Failure =
    Failure { name: "condition", message: "a condition is not a boolean" };
pub const EQUALITY: Failure = Failure {
    name: "equality",
    message: "only two numbers or two booleans can be tested for equality",
};
pub const LOCATION: Failure =
    Failure { name: "location", message: "a number or a boolean is used as a location" };
