//! Stages that a level had in an earlier release. Commands that name one keep working: they get the
//! stage that does its work today.

use passes::OptLevel;

/// For each level, stages of today with the retired names that they stand in for.
const STAND_INS: &[(OptLevel, &str, &[&str])] = &[
    (OptLevel::O1, "clean-up", &["dce", "simplify-cfg"]),
    (OptLevel::O1, "ssa.2", &["inline"]),
    (OptLevel::O1, "clean-up.2", &["simplify-cfg.2", "simplify.2", "dce.2", "dead-functions"]),
    (OptLevel::O2, "arguments", &["arguments.2"]),
    (OptLevel::O2, "dead-functions", &["dead-functions.3"]),
    (OptLevel::O2, "sccp", &["sccp.2"]),
    (OptLevel::O2, "dce", &["dce.2"]),
    (OptLevel::O2, "peel", &["sccp.3"]),
    (OptLevel::O2, "simplify.3", &["simplify.4", "strength"]),
    (OptLevel::O2, "clean-up.2", &["copy-prop.4", "simplify.5", "simplify-cfg.7", "dce.3"]),
    (OptLevel::O2, "clean-up.3", &["simplify-cfg.8", "simplify.6", "dce.4", "simplify-cfg.9"]),
    (OptLevel::O2, "dead-functions.2", &["dead-functions.4"]),
];

/// The stage that `name` means at a level: itself, unless it is retired.
pub fn resolve(level: Option<OptLevel>, name: &str) -> &str {
    let row =
        STAND_INS.iter().find(|(at, _, retired)| Some(*at) == level && retired.contains(&name));
    row.map_or(name, |(_, stand_in, _)| stand_in)
}
