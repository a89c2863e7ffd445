//! Statements other than loops and calls.

use super::condition::COMPARISONS;
use super::integer::Integer;
use super::kind::{Kind, Range};
use super::value::Purpose;
use super::{Generator, Variable};
use crate::ast::SIDES;
use crate::edition::Edition;

/// Blocks nest no deeper than this.
const DEEPEST: usize = 5;

impl Generator {
    pub(super) fn statements(&mut self, count: usize) {
        (0..count).for_each(|_| self.statement());
    }

    /// The statements of an inner block.
    pub(super) fn few_statements(&mut self) {
        let count = self.pick(&[1, 1, 2, 2, 3, 4]);
        self.statements(count);
    }

    pub(super) fn declarations(&mut self, count: usize) {
        for _ in 0..count {
            let kind = self.kind();
            let value = self.value(&kind, true);
            self.declare(&kind, &value);
        }
    }

    /// An object or two of each kind, for later statements to work on.
    pub(super) fn declare_objects(&mut self) {
        for kind in self.objects.clone() {
            for _ in 0..self.pick(&[0, 1, 1, 2]) {
                let object = self.new_object(&kind);
                self.declare(&kind, &object);
            }
        }
    }

    fn statement(&mut self) {
        let nests = self.frame.depth < DEEPEST
            && self.frame.can_afford(60)
            && self.random.usize(..self.frame.depth * 2 + 3) < 2;
        // A statement that finds nothing in scope to work on gives way to a plain one.
        let written = if nests { self.compound_statement() } else { self.simple_statement() };
        if written.is_none() {
            self.declarations(1);
        }
    }

    fn simple_statement(&mut self) -> Option<()> {
        match self.random.u8(..40) {
            0..7 => None,
            7..20 => self.assignment(),
            20..24 => self.update(),
            24..26 => self.swap(),
            26..29 => self.interleaved_accesses(),
            29..33 => {
                let function = self.random.choice(&self.functions)?.clone();
                self.call_and_print(&function)
            }
            33 if !self.is_portable => self.native_oddity(),
            _ => {
                let kind = Some(self.kind()).filter(|kind| !kind.is_object())?;
                let (keyword, value) =
                    (self.pick(&["print", "println", "println"]), self.expression(&kind, 3));
                self.emit(format!("{keyword} {value}"));
                Some(())
            }
        }
    }

    fn compound_statement(&mut self) -> Option<()> {
        match self.random.u8(..49) {
            0..16 => return self.any_loop(),
            16..22 => {
                let (condition, has_else) = (self.condition(2), self.chance(70));
                let count = self.random.usize(1..4) * usize::from(has_else);
                self.emit_if(condition, Generator::few_statements, |this| this.statements(count));
            }
            22..27 => return self.narrowing(),
            27..30 => return self.guarded_index(),
            30 => return self.guarded_division(),
            31..33 => return self.selection(),
            33..35 => return self.early_return(),
            35 => return self.shadowing(),
            36 if self.risks > 0 && self.chance(30) => self.hazard(),
            40..43 => self.tagged_union(),
            43..45 => self.dead_branch(),
            45 => self.optional_pair(),
            46.. => self.idiom(),
            _ => return self.private_object(),
        }
        Some(())
    }

    fn assignment(&mut self) -> Option<()> {
        let target = self.place(Purpose::Target, 2, |_| true)?;
        let value = self.value(&target.kind, target.fields < 2);
        (value != target.text).then(|| self.emit(format!("{} = {value}", target.text)))
    }

    /// `x = x + e`, which carries a value from one iteration to the next.
    fn update(&mut self) -> Option<()> {
        let target = self.place(Purpose::Target, 1, |kind| matches!(kind, Kind::Int(_)))?;
        let Kind::Int(range) = target.kind else { return None };
        let old = match target.fields {
            0 => target.text.clone(),
            _ => self.declare(&target.kind, &target.text),
        };
        let old = self.fit(Integer::atom(old, range), Range::around_zero(1 << 29));
        let change = self.integer_in(Range::around_zero(1 << 29), 2);
        let new = old.apply(self.pick(&['+', '+', '-']), &change);
        let new = self.fit(new, range);
        self.emit(format!("{} = {new}", target.text));
        Some(())
    }

    fn swap(&mut self) -> Option<()> {
        let a = self.place(Purpose::Target, 1, |_| true)?;
        let b = self.place(Purpose::Target, 1, |kind| *kind == a.kind)?;
        if b.fields == 2 || b.text == a.text {
            return None;
        }
        let kept = self.declare(&a.kind, &a.text);
        self.emit(format!("{} = {}", a.text, b.text));
        self.emit(format!("{} = {kept}", b.text));
        Some(())
    }

    /// A store, something that may overwrite it through an alias, and a load of the first place.
    fn interleaved_accesses(&mut self) -> Option<()> {
        let is_inside = |text: &str| text.contains([' ', '[']);
        let first = (0..4).find_map(|_| {
            self.place(Purpose::Target, 0, |kind| !kind.is_object()).filter(|p| is_inside(&p.text))
        })?;
        let second = self.place(Purpose::Target, 1, |kind| *kind == first.kind)?;
        for target in [&first, &second] {
            let value = self.value(&first.kind, target.fields < 2);
            self.emit(format!("{} = {value}", target.text));
        }
        let loaded = self.declare(&first.kind, &first.text);
        self.emit(format!("println {loaded}"));
        Some(())
    }

    /// A test that tells each branch more about a variable. The branches then use all of that.
    fn narrowing(&mut self) -> Option<()> {
        let variable = self.plain_integer()?;
        let Kind::Int(range @ Range { low, high }) = variable.kind else { return None };
        let (name, pivot) = (variable.text, self.number(range));
        let (below, up_to) = (Range::new(low, pivot - 1), Range::new(low, pivot));
        let (above, from) = (Range::new(pivot + 1, high), Range::new(pivot, high));
        let operator = self.pick(&COMPARISONS);
        let ranges = match operator {
            "<" => [below, from],
            "<=" => [up_to, above],
            ">" => [above, up_to],
            ">=" => [from, below],
            "==" => [Range::new(pivot, pivot), range],
            _ => [range, Range::new(pivot, pivot)],
        };
        let name = &name;
        let [then, otherwise] = ranges.map(|narrowed| {
            move |this: &mut Generator| {
                let narrowed = if narrowed.low <= narrowed.high { narrowed } else { range };
                this.bind(Variable::frozen(name, Kind::Int(narrowed)));
                this.strain(&Integer::atom(name, narrowed));
                this.few_statements();
            }
        });
        self.emit_if(format!("{name} {operator} {pivot}"), then, otherwise);
        Some(())
    }

    /// Sometimes prints arithmetic that needs every bit of what is known about `value`.
    pub(super) fn strain(&mut self, value: &Integer) {
        if self.chance(35) {
            let beyond = i64::from(self.takes_risk(25));
            let strained = self.at_the_limit(value, beyond);
            self.emit(format!("println {strained}"));
        }
    }

    /// An integer that only an assignment to its name can change.
    fn plain_integer(&mut self) -> Option<Variable> {
        self.variable(|v| matches!(v.kind, Kind::Int(_)) && !v.text.contains('['))
    }

    /// An array variable, now frozen, and the kind of its elements and its lengths.
    pub(super) fn hold_array(&mut self) -> Option<(String, Kind, Range)> {
        let array =
            self.variable(|v| matches!(v.kind, Kind::Array(..)) && !v.text.contains('['))?;
        let Kind::Array(element, lengths) = array.kind.clone() else { return None };
        self.bind(Variable { is_frozen: true, ..array.clone() });
        Some((array.text, (*element).clone(), lengths))
    }

    /// Puts an element in scope whose index is known to be in bounds, and uses it.
    pub(super) fn visit(&mut self, element: String, kind: &Kind) {
        self.bind(Variable::new(&element, kind.clone()));
        if self.chance(50) {
            let value = self.value(kind, true);
            self.emit(format!("{element} = {value}"));
        } else {
            self.print_place(&element, kind);
        }
    }

    fn guarded_index(&mut self) -> Option<()> {
        let (array, element, lengths) = self.hold_array()?;
        let range = Range::around_zero(lengths.high + 1);
        let value = self.integer_in(range, 2);
        let i = self.declare(&Kind::Int(range), &value.to_string());
        let guard = match self.random.u8(..3) {
            _ if self.takes_risk(15) => format!("{i} >= 0 && {i} <= len {array}"),
            _ if self.takes_risk(15) => format!("{i} < len {array}"),
            0 => format!("{i} >= 0 && {i} < len {array}"),
            1 => format!("len {array} > {i} && -1 < {i}"),
            _ => format!("!({i} < 0 || {i} > len {array} - 1)"),
        };
        let then = |this: &mut Generator| {
            this.bind(Variable::frozen(&i, Kind::Int(range)));
            this.visit(format!("{array}[{i}]"), &element);
            this.few_statements();
        };
        self.emit_if(guard, then, |this| this.statements(1));
        Some(())
    }

    fn guarded_division(&mut self) -> Option<()> {
        let variable = self.plain_integer()?;
        let Kind::Int(range) = variable.kind else { return None };
        let (divisor, dividend) = (Integer::atom(variable.text, range), self.integer(2));
        let result = self.divide(dividend, &divisor);
        let guard = if self.takes_risk(20) { ">=" } else { self.pick(&["!=", "!=", ">", "<"]) };
        let then = |this: &mut Generator| this.emit(format!("println {result}"));
        self.emit_if(format!("{divisor} {guard} 0"), then, |_| ());
        Some(())
    }

    /// Two short branches that assign the same variable, as conditional instructions can.
    fn selection(&mut self) -> Option<()> {
        let target = self.variable(|v| !v.is_frozen)?;
        let assign = |this: &mut Generator| {
            let value = this.expression(&target.kind, 1);
            this.emit(format!("{} = {value}", target.text));
        };
        let condition = self.condition(1);
        self.emit_if(condition, assign, assign);
        Some(())
    }

    fn early_return(&mut self) -> Option<()> {
        let (result, condition) = (self.frame.result.clone()?, self.condition(1));
        self.emit_if(condition, |this| this.emit_return(&result), |_| ());
        Some(())
    }

    /// A block in which a name means something else, and the elements of its old meaning are gone.
    fn shadowing(&mut self) -> Option<()> {
        let hidden = self.variable(|v| !v.is_frozen && !v.text.contains('['))?.text;
        let body = self.block(|this| {
            let element = format!("{hidden}[");
            this.frame.scope.retain(|variable| !variable.text.contains(&element));
            // Compilers differ on whether the initialiser sees the outer variable.
            if this.is_portable {
                this.frame.scope.retain(|variable| variable.text != hidden);
            }
            let kind = this.kind();
            let value = this.value(&kind, true);
            this.emit(format!("{kind} {hidden} = {value}"));
            this.bind(Variable::new(hidden, kind));
            this.few_statements();
        });
        self.emit(format!("begin\n{body}\nend"));
        Some(())
    }

    /// An object that is made, used under one or two names, and freed.
    fn private_object(&mut self) -> Option<()> {
        let kind = Some(self.object_kind()).filter(|kind| *kind != Kind::List)?;
        let body = self.block(|this| {
            let mut name = this.new_object(&kind);
            for _ in 0..this.pick(&[1, 1, 2]) {
                name = this.declare(&kind, &name);
                this.bind(Variable { is_private: true, ..Variable::frozen(&name, kind.clone()) });
            }
            this.few_statements();
            this.print_place(&name, &kind);
            this.emit(format!("free {name}"));
        });
        self.emit(format!("begin\n{body}\nend"));
        Some(())
    }

    /// What wacc-lab defines and the course does not: a read at the end of the input, and `chr`.
    fn native_oddity(&mut self) -> Option<()> {
        let statement = if self.random.bool() {
            let is_readable = |kind: &Kind| matches!(kind, Kind::Int(_) | Kind::Char);
            let target = self.place(Purpose::Target, 1, is_readable).filter(|p| p.fields < 2)?;
            format!("read {}", target.text)
        } else if self.edition == Edition::Classic || self.takes_risk(30) {
            format!("println ord chr ({})", self.integer(1))
        } else {
            format!("println ord chr ({})", self.integer_in(Range::new(0, 127), 1))
        };
        self.emit(statement);
        Some(())
    }

    /// Reads one item of the input. All of it is read at the start, where each `read` runs once.
    pub(super) fn read_input(&mut self) {
        let is_readable = |kind: &Kind| matches!(kind, Kind::Int(_) | Kind::Char);
        let target = self.place(Purpose::Target, 0, is_readable).filter(|place| place.fields < 2);
        let (target, kind) = match target {
            Some(place) if self.chance(70) => (place.text, place.kind),
            _ => {
                let kind = self.integer_kind();
                (self.declare(&kind, "0"), kind)
            }
        };
        let item = match kind {
            Kind::Int(range) => self.number(range).to_string(),
            _ => self.random.alphabetic().to_string(),
        };
        self.input.push(item);
        self.emit(format!("read {target}"));
    }

    /// One operation that may well fail, and whose result may be unused.
    pub(super) fn hazard(&mut self) {
        self.risks = self.risks.saturating_sub(1);
        let small = self.integer_in(Range::around_zero(2), 1);
        let value = match self.random.u8(..5) {
            0 => format!("100 {} ({small})", self.pick(&['/', '%'])),
            1 => {
                let array =
                    self.declare(&Kind::Array(Kind::ITEM.into(), Range::new(2, 2)), "[1, 2]");
                format!("{array}[{small}]")
            }
            2 => {
                let list = self.expression(&Kind::List, 0);
                format!("fst {}", self.declare(&Kind::List, &list))
            }
            _ => self.at_the_limit(&small, 1).to_string(),
        };
        self.declare(&Kind::Int(Range::ALL), &value);
    }

    /// Prints every variable in scope, which also keeps them all alive until here.
    pub(super) fn print_all(&mut self) {
        for variable in self.frame.scope.clone() {
            self.print_place(&variable.text, &variable.kind);
        }
    }

    /// Prints all that a place holds, but no address.
    pub(super) fn print_place(&mut self, place: &str, kind: &Kind) {
        match kind {
            _ if kind.is_object() && !self.frame.can_afford(kind.size() * 3 - 20) => {}
            Kind::Array(element, lengths) if **element != Kind::Char => {
                let i = self.fresh_name("i");
                self.emit(format!("int {i} = 0"));
                self.emit_while(&format!("{i} < len {place}"), lengths.high, |this| {
                    this.print_place(&format!("{place}[{i}]"), element);
                    this.emit(format!("{i} = {i} + 1"));
                });
            }
            Kind::Pair(sides) => {
                for (keyword, side) in SIDES.iter().zip(sides.iter()) {
                    let name = self.name_for(side);
                    self.emit(format!("{side} {name} = {keyword} {place}"));
                    self.print_place(&name, side);
                }
            }
            Kind::List => self.walk_list(place, |this, item| this.emit(format!("println {item}"))),
            _ => self.emit(format!("println {place}")),
        }
    }
}
