//! The functions that `expand` writes for each module: where a run starts, and where it fails.

use ir::run::End;
use ir::{Builder, Contents, Function, Module, Operand, Stream, Terminator, TrapId, Type};

use super::runtime::Runtime;

/// The new entry, which opens the output, calls the old entry and flushes.
pub fn start(module: &Module, runtime: &mut Runtime) -> Function {
    let mut builder = Builder::new(Function::new("rt.start", &[], None));
    builder.function.attributes.runtime = true;
    builder.call(runtime.function("@rt.open_output"), &[], None);
    builder.call(Operand::Func(module.entry), &[], None);
    builder.call(runtime.function("@rt.flush"), &[], None);
    builder.terminate(Terminator::Return(None));
    builder.finish()
}

/// The function that prints a trap's line after the output so far, and exits.
pub fn handler(module: &mut Module, trap: TrapId, runtime: &mut Runtime) -> Function {
    let trap = module.traps[trap].clone();
    let name = format!("rt.trap.{}", trap.name);
    let params: &[Type] = if trap.shows_number() { &[Type::Int] } else { &[] };
    let mut builder = Builder::new(Function::new(&name, params, None));
    builder.function.attributes.runtime = true;
    builder.function.attributes.cold = true;

    if trap.stream == Stream::Stderr {
        builder.call(runtime.function("@rt.use_stderr"), &[], None);
    }
    for (index, part) in format!("{}\n", trap.message).splitn(2, "{}").enumerate() {
        if index > 0 {
            builder.call(runtime.function("@rt.print_int"), &[builder.param(0)], None);
        }
        let text = module.add_data(&format!("{name}.text"), Contents::Text(part.into()));
        builder.call(runtime.function("@rt.print_text"), &[Operand::Data(text)], None);
    }
    builder.call(runtime.function("@rt.flush"), &[], None);
    builder.terminate(Terminator::Exit(i32::from(End::ERROR_STATUS).into()));
    builder.finish()
}
