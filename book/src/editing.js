// `cargo xtask book serve` answers with `true` here, and the examples get their Edit buttons.
window.canEdit = false;
