//! Copying a region of blocks, within a function or into another.

use ir::{Block, Function, Inst, Operand, Span, Terminator, Value};
use rustc_hash::FxHashMap;

/// A region, lifted out so that it can be pasted any number of times.
pub(crate) struct Copier {
    blocks: Vec<Original>,
}

struct Original {
    block: Block,
    param_count: usize,
    /// The parameters, then the instructions.
    values: Vec<(Value, Inst)>,
    terminator: Terminator,
    span: Span,
}

/// One pasted copy.
pub(crate) struct Pasted {
    /// In the order of the region.
    pub blocks: Vec<Block>,
    /// Each original value with its copy.
    pub values: Vec<(Value, Value)>,
}

impl Copier {
    pub fn new(function: &Function, region: &[Block]) -> Copier {
        let lift = |&block: &Block| {
            let values = function.params(block).iter().chain(function.insts(block));
            Original {
                block,
                param_count: function.params(block).len(),
                values: values.map(|&value| (value, function[value].clone())).collect(),
                terminator: function.terminator(block).clone(),
                span: function.terminator_span(block),
            }
        };
        Copier { blocks: region.iter().map(lift).collect() }
    }

    /// Adds a copy to `function`. Its uses of the region's values lead to the copies, and so do
    /// its edges into the region, but for those to the first block: they lead to the original.
    pub fn paste(&self, function: &mut Function) -> Pasted {
        let blocks: Vec<_> = self.blocks.iter().map(|_| function.add_block()).collect();
        let originals = self.blocks.iter().flat_map(|original| &original.values);
        let values: Vec<_> =
            originals.map(|(value, inst)| (*value, function.add_value(inst.clone()))).collect();
        let new_value: FxHashMap<_, _> = values.iter().copied().collect();
        let pairs = self.blocks.iter().zip(&blocks);
        let new_block: FxHashMap<_, _> =
            pairs.clone().skip(1).map(|(old, &new)| (old.block, new)).collect();
        let rename = |operand: &mut Operand| {
            if let Some(&copy) = operand.value().and_then(|value| new_value.get(&value)) {
                *operand = copy.into();
            }
        };

        let mut copies = values.iter().map(|&(_, copy)| copy);
        for (original, &block) in pairs {
            *function.params_mut(block) = copies.by_ref().take(original.param_count).collect();
            let insts: Vec<_> =
                copies.by_ref().take(original.values.len() - original.param_count).collect();
            insts.iter().for_each(|&value| function[value].args.iter_mut().for_each(rename));
            *function.insts_mut(block) = insts;
            let mut terminator = original.terminator.clone();
            terminator.operands_mut().for_each(rename);
            for edge in terminator.edges_mut() {
                edge.target = new_block.get(&edge.target).copied().unwrap_or(edge.target);
            }
            function.set_terminator(block, terminator, original.span);
        }
        Pasted { blocks, values }
    }
}
