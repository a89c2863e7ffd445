//! How each construct that the generator makes is written, in IMP and as a term.

use crate::Dialect;
use crate::term::Operator;

impl Dialect {
    /// Neither language has negative literals.
    pub(super) fn number(self, digits: &str) -> String {
        match digits.strip_prefix('-') {
            Some(digits) => self.binary(Operator::Sub, &self.number("0"), &self.number(digits)),
            None => self.choose(digits.to_owned(), format!("Num({digits})")),
        }
    }

    pub(super) fn truth(self, truth: bool) -> String {
        self.choose(if truth { "True" } else { "False" }.to_owned(), format!("Boo({truth})"))
    }

    pub(super) fn id(self, name: &str) -> String {
        self.choose(name.to_owned(), format!("Id({name})"))
    }

    pub(super) fn binary(self, operator: Operator, left: &str, right: &str) -> String {
        let (symbol, name) = (operator.symbol(), operator.name());
        self.choose(format!("({left} {symbol} {right})"), format!("{name}({left}, {right})"))
    }

    pub(super) fn negation(self, operand: &str) -> String {
        self.choose(format!("(not {operand})"), format!("Not({operand})"))
    }

    pub(super) fn assign(self, name: &str, value: &str) -> String {
        self.choose(format!("{name} := {value}"), format!("Assign(Id({name}), {value})"))
    }

    pub(super) fn call(self, name: &str, actuals: &[String]) -> String {
        let actuals = actuals.join(", ");
        self.choose(format!("{name}({actuals})"), format!("Call(Id({name}), [{actuals}])"))
    }

    pub(super) fn sequence(self, commands: Vec<String>) -> String {
        let join = |rest: String, first: String| {
            self.choose(format!("{first}\n{rest}"), format!("CSeq({first},\n{rest})"))
        };
        commands.into_iter().rev().reduce(join).unwrap_or_else(|| self.choose("nop", "Nop").into())
    }

    pub(super) fn repeat(self, test: &str, body: &str) -> String {
        let body = indented(body);
        self.choose(format!("while {test} do{body}"), format!("Loop({test},{body})"))
    }

    pub(super) fn choice(self, test: &str, yes: &str, no: &str) -> String {
        let (yes, no) = (indented(yes), indented(no));
        self.choose(format!("if {test} then{yes}\nelse{no}"), format!("Cond({test},{yes},{no})"))
    }

    pub(super) fn variable(self, name: &str, value: &str) -> String {
        self.choose(format!("var {name} = {value}"), format!("Bind(Id({name}), Ref({value}))"))
    }

    pub(super) fn function(
        self,
        name: &str,
        formals: &[String],
        body: &str,
        is_rec: bool,
    ) -> String {
        let formals = formals.iter().map(|formal| self.id(formal)).collect::<Vec<_>>().join(", ");
        let (keyword, binder) = if is_rec { ("rec", "Rbnd") } else { ("fn", "BindAbs") };
        let body = indented(body);
        self.choose(
            format!("{keyword} {name}({formals}) ={body}"),
            format!("{binder}(Id({name}), Abs([{formals}], Blk({body})))"),
        )
    }

    pub(super) fn block(self, declaration: &str, body: &str) -> String {
        self.choose(format!("let {declaration} in\n{body}"), format!("Blk({declaration},\n{body})"))
    }
}

fn indented(text: &str) -> String {
    text.lines().flat_map(|line| ["\n  ", line]).collect()
}
